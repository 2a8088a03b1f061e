/** The Boxes tab: registering, draining and removing middleboxes. */

import { call, item } from './api.js';
import { editBox } from './box-form.js';
import { badge, button, confirmed, h, input, patch } from './dom.js';
import { showProblem } from './findings.js';
import { BOX_TONES, loadOf } from './graph.js';
import { clock, count, naturally } from './words.js';

export class Boxes {
  #filter = input('filter', { type: 'search', placeholder: 'Filter by name, type or state',
    'aria-label': 'Filter middleboxes', oninput: () => this.#live.network && this.render(this.#live.network) });
  #failure = h('div');
  #list = h('div');
  element = h('div', {},
    h('div', { class: 'row toolbar' }, this.#filter, button('Register a box', () => this.register())),
    this.#failure, this.#list);

  #live;
  #map;

  /** @param {import('./live.js').Live} live @param {import('./map.js').NetworkMap} map */
  constructor(live, map) {
    this.#live = live;
    this.#map = map;
  }

  register() {
    return this.#attempt(editBox(this.#live));
  }

  /** @param {Promise<unknown>} work */
  async #attempt(work) {
    patch(this.#failure);
    await work.catch((error) => {
      patch(this.#failure, showProblem(error));
      this.#failure.scrollIntoView({ block: 'nearest' });
    });
    this.#live.refresh();
  }

  /** @param {string} name */
  async #remove(name) {
    if (await confirmed(`Remove ${name}?`,
      'Its connections move to other instances at once. Drain it first to let them finish.', 'Remove')) {
      await this.#attempt(call('DELETE', item('middleboxes', name)));
    }
  }

  /** @param {Api.Middlebox} box @param {Api.Count | undefined} counted */
  #row(box, counted) {
    const { name, state, health } = box;
    const [label, verb] = state === 'draining' ? ['Resume', 'resume'] : ['Drain', 'drain'];
    return h('li', { 'data-key': name },
      h('div', { class: 'row' },
        h('div', { class: 'spacer' },
          button(name, () => this.#map.reveal(`box ${name}`), { class: 'link name', title: 'Show on the map' }),
          ' ', badge(state, BOX_TONES[state]),
          h('small', {}, [box.out ? `${box.in} → ${box.out}` : box.in, box.weight !== 1 && `weight ${box.weight}`,
            counted && (loadOf(counted.mbps, box.mbps) || count(counted.packets, 'packet'))]
            .filter(Boolean).join(' · ')),
          h('small', {}, `${health.check} check: ${health.state}`, health.since && ` since ${clock(health.since)}`,
            health.cause && `, ${health.cause}`)),
        button(label, () => this.#attempt(call('POST', `${item('middleboxes', name)}/${verb}`)),
          { 'aria-label': `${label} ${name}` }),
        button('Edit', () => this.#attempt(editBox(this.#live, name)), { 'aria-label': `Edit ${name}` }),
        button('Remove', () => this.#remove(name), { 'aria-label': `Remove ${name}` })));
  }

  /** @param {Api.Network} network */
  render({ status, counters }) {
    const wanted = this.#filter.value.trim().toLowerCase();
    const boxes = status.middleboxes
      .filter(({ name, type, state }) => `${name} ${type} ${state}`.toLowerCase().includes(wanted))
      .sort((a, b) => naturally(a.type, b.type) || naturally(a.name, b.name));
    const counts = new Map(counters?.middleboxes.map((box) => [box.name, box]));
    patch(this.#list,
      [...new Set(boxes.map((box) => box.type))].map((type) => h('section', { 'data-key': type },
        h('h3', {}, type),
        h('ul', { class: 'items' },
          boxes.filter((box) => box.type === type).map((box) => this.#row(box, counts.get(box.name)))))),
      boxes.length === 0 && h('p', { class: 'empty' }, wanted ? 'No middlebox matches.'
        : 'No middlebox is registered. Cable one to a switch, then register it with its type and ports.'));
  }
}
