/** The reactions to intrusion alerts that are in force, and lifting them. */

import { call, item } from './api.js';
import { badge, button, confirmed, firstOf, h, notice, patch } from './dom.js';
import { showProblem } from './findings.js';
import { clock, count } from './words.js';

export class Reactions {
  #failure = h('div');
  #list = h('div');
  element = h('section', { 'aria-label': 'Reactions in force' }, this.#list, this.#failure);

  #live;

  /** @param {import('./live.js').Live} live */
  constructor(live) {
    this.#live = live;
  }

  /** @param {string} path */
  async #lift(path) {
    patch(this.#failure, await call('DELETE', path).then(() => null, showProblem));
    this.#live.refresh();
  }

  async #liftAll() {
    if (await confirmed('Lift every reaction?', 'Their traffic follows its policies again.', 'Lift them')) {
      await this.#lift('reactions');
    }
  }

  /** @param {Api.Reaction} entry */
  #row({ id, reaction, scope, traffic, effect, state, message, until }) {
    return h('li', { class: 'row', 'data-key': id },
      h('div', { class: 'spacer' },
        h('strong', {}, reaction), ' ', badge(effect, 'warn'), ' ', state !== 'active' && badge(state, 'plain'),
        h('small', {}, `${scope} `, h('code', {}, traffic)),
        h('small', {}, [message, until ? `until ${clock(until)}` : 'until lifted'].filter(Boolean).join(' · '))),
      button('Lift', () => this.#lift(item('reactions', id)), { 'aria-label': `Lift ${reaction} from ${traffic}` }));
  }

  /** @param {Api.Network} network */
  render({ status, reactions }) {
    const trouble = status.reactions.trouble;
    patch(this.#list, reactions.length > 0 && [
      h('div', { class: 'row' }, h('h3', { class: 'spacer' }, `${count(reactions.length, 'reaction')} in force`),
        reactions.length > 1 && button('Lift all', () => this.#liftAll())),
      h('ul', { class: 'items' }, firstOf(reactions.toReversed(), 20, (entry) => this.#row(entry))),
      trouble && notice('warn', trouble)]);
  }
}
