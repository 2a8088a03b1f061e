/** The Policies tab: one draft, edited as a form or as text. */

import { Problem } from './api.js';
import { button, confirmed, h, notice, patch } from './dom.js';
import { Draft } from './draft.js';
import { exampleOf } from './examples.js';
import { isError, showProblem, tally } from './findings.js';
import { PolicyForm } from './policy-form.js';
import { PolicyList } from './policy-list.js';
import { PolicyText } from './policy-text.js';
import { review } from './review.js';
import { offerMerge } from './stale.js';
import { count } from './words.js';

/** @type {[label: string, format: string | null][]} */
const MODES = [['Form', null], ['YAML', 'yaml'], ['JSON', 'json'], ['XML', 'xml']];

export class Policies {
  #draft = new Draft(() => this.#draw());
  #list = new PolicyList(this.#draft, {
    add: () => this.add(),
    edit: (policy) => this.#edit(policy),
    choose: (policy) => this.#choose(policy),
  });
  #text = new PolicyText(this.#draft);
  /** @type {PolicyForm | null} */
  #form = null;

  #modes = h('div', { class: 'row modes' });
  #failure = h('div');
  #body = h('div', { class: 'scroller' });
  #bar = h('div', { class: 'draft-bar' });
  element = h('div', { class: 'policies' }, this.#modes, this.#failure, this.#body, this.#bar);

  #live;
  #pathStrip;
  /** @type {Promise<void> | null} */
  #loading = null;
  #choices = 0;

  /** @param {import('./live.js').Live} live @param {import('./path-strip.js').PathStrip} pathStrip */
  constructor(live, pathStrip) {
    this.#live = live;
    this.#pathStrip = pathStrip;
    addEventListener('beforeunload', (event) => {
      if (this.#draft.dirty) event.preventDefault();
    });
  }

  /** @param {Api.Network} network */
  render({ status }) {
    const draft = this.#draft;
    if (!this.#live.trouble) {
      if (status.version !== draft.version && !draft.dirty && !this.#form) this.#load();
      else if (draft.check === 'failed') draft.edited();
    }
    this.#draw();
  }

  #load() {
    this.#loading ??= this.#attempt(this.#draft.reload()).finally(() => { this.#loading = null; });
    return this.#loading;
  }

  /** @param {Promise<void>} work */
  #attempt(work) {
    return work.then(() => patch(this.#failure), (error) => patch(this.#failure, showProblem(error)));
  }

  /** Opens the form on a new policy. */
  async add() {
    if (this.#draft.version < 0) await this.#load();
    if (this.#draft.version < 0 || this.#draft.text !== null) return;
    const policies = this.#draft.document.policies ??= [];
    const names = new Set(policies.map((policy) => policy.name));
    let number = 1;
    while (names.has(`policy-${number}`)) number += 1;
    const policy = { name: `policy-${number}` };
    policies.push(policy);
    this.#draft.edited();
    this.#edit(policy);
  }

  /** @param {Api.Policy} policy */
  #edit(policy) {
    const done = () => {
      this.#form = null;
      this.#draw();
      this.#list.focusOn(policy);
    };
    const remove = () => {
      const { document } = this.#draft;
      document.policies = document.policies?.filter((each) => each !== policy);
      this.#draft.edited();
      done();
    };
    this.#form = new PolicyForm(this.#draft, policy, { done, remove });
    this.#draw();
    this.#form.element.querySelector('input')?.select();
    this.#form.element.querySelector('input')?.focus();
  }

  /** Lights up a policy as it is in force. @param {Api.Policy} chosen */
  async #choose({ name }) {
    const { base } = this.#draft;
    const policy = base.policies?.find((each) => each.name === name);
    const choice = ++this.#choices;
    if (!policy || !this.#live.network || this.#pathStrip.policy === name) {
      this.#pathStrip.clear(policy ? '' : `Apply ${name} to see its path.`);
      return;
    }
    const found = await exampleOf(policy, base, this.#live.network).catch(Problem.from);
    if (choice !== this.#choices) return;
    if (found instanceof Problem) this.#pathStrip.clear(found.message);
    else this.#pathStrip.show(found.probe, found.answer, name);
  }

  /** @param {string | null} format */
  #showAs(format) {
    this.#draft.showAs(format).then(() => patch(this.#failure), (error) => patch(this.#failure,
      Problem.from(error).findings.length === 0 ? showProblem(error)
        : notice('bad', 'Fix the errors below first, so that nothing is lost in converting.')));
  }

  async #discard() {
    if (await confirmed('Discard your edits?', 'The draft goes back to the version in force.', 'Discard')) {
      await this.#load();
    }
  }

  #review() {
    const draft = this.#draft;
    const { body } = draft;
    review({
      title: 'Review the plan',
      version: draft.version,
      body,
      differences: () => draft.allEdits(),
      route: ['PUT', 'policy'],
      whenStale: (close) => offerMerge(draft, close),
    }, async () => {
      // The dialog may have been closed, and more edits made, during a long rollout.
      if (draft.body === body) await this.#load();
      this.#live.refresh();
    });
  }

  #draw() {
    const draft = this.#draft;
    if (draft.version < 0) return;
    const format = draft.text === null ? null : draft.format;
    if (this.#form && (format || !draft.document.policies?.includes(this.#form.policy))) this.#form = null;
    if (draft.check === 'done' && !draft.findings.some(isError) && draft.dirty) patch(this.#failure);
    patch(this.#modes,
      h('div', { class: 'segments', role: 'group', 'aria-label': 'Edit as' }, MODES.map(([label, mode]) =>
        button(label, () => mode === format || this.#showAs(mode), { 'aria-pressed': String(mode === format) }))),
      h('span', { class: 'spacer' }),
      h('span', { class: 'muted' }, `${draft.dirty ? 'draft of ' : ''}version ${draft.version}`));
    const view = format ? this.#text : this.#form ?? this.#list;
    if (this.#body.firstChild !== view.element) this.#body.replaceChildren(view.element);
    view.render(this.#live.network?.counters ?? null, this.#pathStrip.policy);
    this.#drawBar();
  }

  #drawBar() {
    const { dirty, version, check, findings, edits, text } = this.#draft;
    const current = this.#live.network?.status.version ?? version;
    const verdict = { pending: 'checking…', failed: 'not checked', done: findings.length ? '' : 'no findings' };
    patch(this.#bar,
      h('div', {}, dirty && current > version && notice('warn',
        `Version ${current} has been put in force since you began. Review the plan to see what changed.`)),
      h('div', { class: 'row' },
        h('div', { class: 'row spacer', role: 'status' },
          h('strong', {}, !dirty ? 'No edits' : text === null ? count(edits.length, 'edit') : 'Edited'),
          check === 'done' && tally(findings), h('span', { class: 'muted' }, verdict[check])),
        button('Discard', () => this.#discard(), { disabled: !dirty }),
        button('Review plan', () => this.#review(), { class: 'primary', disabled: !dirty })));
  }
}
