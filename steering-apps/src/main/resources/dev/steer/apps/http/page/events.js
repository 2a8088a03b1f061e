/** The Events tab. */

import { badge, firstOf, h, input, patch } from './dom.js';
import { clock } from './words.js';

/** @param {string} kind @returns {import('./dom.js').Tone} */
function toneOf(kind) {
  if (kind === 'outage') return 'bad';
  return kind.endsWith('-down') ? 'warn' : 'plain';
}

export class Events {
  #filter = input('filter', { type: 'search', placeholder: 'Filter events', 'aria-label': 'Filter events',
    oninput: () => this.render() });
  #list = h('div', { class: 'events', role: 'log', 'aria-live': 'off' });
  element = h('div', {}, h('div', { class: 'row toolbar' }, this.#filter), this.#list);

  #live;

  /** @param {import('./live.js').Live} live */
  constructor(live) {
    this.#live = live;
  }

  render() {
    const wanted = this.#filter.value.trim().toLowerCase();
    const events = this.#live.events.filter(({ kind, subject, message }) =>
      `${kind} ${subject} ${message}`.toLowerCase().includes(wanted)).reverse();
    patch(this.#list,
      events.length === 0
        && h('p', { class: 'empty' }, wanted ? 'No event matches.' : 'Nothing has happened yet.'),
      firstOf(events, 200, ({ time, kind, message }) => h('div', { class: 'event' },
        h('time', { datetime: time }, clock(time)), badge(kind, toneOf(kind)), h('span', {}, message))));
  }
}
