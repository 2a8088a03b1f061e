/** The tabs beside the map. The address remembers which is open. */

import { button, h } from './dom.js';

/** @typedef {{element: HTMLElement, render: (network: Api.Network) => void}} View */

export class Tabs {
  #entries;
  #changed;
  /** @type {View | undefined} */
  current;

  /** @param {Record<string, View>} views by title @param {() => void} changed */
  constructor(views, changed) {
    this.#changed = changed;
    this.#entries = Object.entries(views).map(([title, view]) => {
      const key = title.toLowerCase();
      const tab = button(title, () => this.open(key),
        { role: 'tab', id: `tab-${key}`, 'aria-controls': `panel-${key}` });
      const panel = h('div', { role: 'tabpanel', id: `panel-${key}`, 'aria-labelledby': tab.id }, view.element);
      return { key, view, tab, panel };
    });
    const list = h('div', { role: 'tablist', 'aria-label': 'Views' }, this.#entries.map(({ tab }) => tab));
    list.onkeydown = (event) => this.#press(event);
    this.element = h('section', { class: 'side' }, list, this.#entries.map(({ panel }) => panel));
    addEventListener('hashchange', () => this.open(location.hash.slice(1)));
    this.#select(location.hash.slice(1));
  }

  /** @param {string} key */
  open(key) {
    history.replaceState(null, '', `#${key}`);
    this.#select(key).focus();
    this.#changed();
  }

  /** @param {string} key */
  #select(key) {
    const chosen = this.#entries.find((entry) => entry.key === key) ?? this.#entries[0];
    for (const { tab, panel } of this.#entries) {
      tab.ariaSelected = String(tab === chosen.tab);
      tab.tabIndex = tab === chosen.tab ? 0 : -1;
      panel.hidden = tab !== chosen.tab;
    }
    this.current = chosen.view;
    return chosen.tab;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const at = this.#entries.findIndex((entry) => entry.view === this.current);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    this.open(this.#entries.at(to % this.#entries.length)?.key ?? '');
  }
}
