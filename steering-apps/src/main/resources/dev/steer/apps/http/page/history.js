/** The History tab: versions, what each changed, and rolling back. */

import { call, currentDocument, item } from './api.js';
import { differences, keepingBoxes, showDifferences } from './differences.js';
import { badge, button, h, notice, patch } from './dom.js';
import { showProblem } from './findings.js';
import { review } from './review.js';
import { clock } from './words.js';

const PAGE = 50;

/** @param {number} version @returns {Promise<Api.Document>} */
function documentOf(version) {
  return call('GET', item('versions', version));
}

export class History {
  #failure = h('div');
  #list = h('div');
  element = h('div', {}, this.#failure, this.#list);

  #live;
  /** @type {Api.Version[]} Newest first. */
  #versions = [];
  #loaded = -1;
  #shown = PAGE;
  /** @type {Map<number, import('./differences.js').Difference[]>} Of the versions that are open. */
  #opened = new Map();

  /** @param {import('./live.js').Live} live */
  constructor(live) {
    this.#live = live;
  }

  /** @param {() => Promise<unknown>} work */
  async #attempt(work) {
    try {
      await work();
      patch(this.#failure);
      this.#draw();
    } catch (error) {
      patch(this.#failure, showProblem(error));
    }
  }

  /** @param {Api.Network} network */
  render({ status }) {
    if (status.version === this.#loaded) return;
    this.#loaded = status.version;
    this.#attempt(async () => {
      const versions = await call('GET', 'versions').catch((error) => {
        this.#loaded = -1;
        throw error;
      });
      this.#versions = versions.reverse();
    });
  }

  /** @param {number} version */
  async #toggle(version) {
    if (this.#opened.delete(version)) return;
    const [before, after] = await Promise.all([documentOf(version - 1), documentOf(version)]);
    this.#opened.set(version, differences(before, after));
  }

  /** @param {number} target */
  async #rollBack(target) {
    const [old, now] = await Promise.all([documentOf(target), currentDocument()]);
    review({
      title: `Roll back to version ${target}`,
      version: now.version,
      body: old,
      differences: async () => differences(now.document, keepingBoxes(old, now.document)),
      route: ['POST', `${item('versions', target)}/restore`],
      whenStale: async () => notice('warn', 'Nothing was applied: the document has changed since this plan'
        + ' was made. Close this and roll back again to see the new plan.'),
    }, () => this.#live.refresh());
  }

  /** @param {Api.Version} entry */
  #entry({ version, time, summary, current }) {
    const found = this.#opened.get(version);
    return h('li', { 'data-key': version },
      h('div', { class: 'row' },
        h('div', { class: 'spacer' },
          h('strong', {}, `Version ${version}`), ' ', current && badge('in force', 'good'),
          h('small', {}, `${clock(time)} · ${summary}`)),
        version > 0 && button('Differences', () => this.#attempt(() => this.#toggle(version)),
          { 'aria-expanded': String(Boolean(found)), 'aria-label': `Differences in version ${version}` }),
        !current && button('Roll back', () => this.#attempt(() => this.#rollBack(version)),
          { 'aria-label': `Roll back to version ${version}` })),
      found && showDifferences(found));
  }

  #draw() {
    const more = () => {
      this.#shown += PAGE;
      this.#draw();
    };
    patch(this.#list,
      this.#versions.length === 0
        && h('p', { class: 'empty' }, 'Nothing has been applied yet. Each change will be kept here.'),
      h('ul', { class: 'items' }, this.#versions.slice(0, this.#shown).map((each) => this.#entry(each))),
      this.#versions.length > this.#shown && button('Show older versions', more));
  }
}
