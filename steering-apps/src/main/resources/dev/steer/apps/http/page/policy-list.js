/** The list of policies, filtered and a page at a time. */

import { badge, button, h, input, patch } from './dom.js';
import { isError, showFindings, tally } from './findings.js';
import { loadOf } from './graph.js';
import { branches, count, selector, typeOf } from './words.js';

const PAGE = 25;

/** @param {Api.Policy} policy */
function chain({ via = [], action = 'deliver' }) {
  return h('span', { class: 'chain' },
    via.map((hop) => h('span', { class: 'hop' }, [typeOf(hop), ...branches(hop)].join(' · '))),
    h('span', { class: action === 'drop' ? 'drop' : null }, action));
}

export class PolicyList {
  #filter = input('filter', { type: 'search', placeholder: 'Filter by name, address, port or type',
    'aria-label': 'Filter policies', oninput: () => this.#turnTo(0) });
  #items = h('div');
  element;

  #draft;
  #actions;
  #page = 0;
  /** @type {Api.Counters | null} */
  #counters = null;
  /** @type {string | null} */
  #chosen = null;

  /**
   * @param {import('./draft.js').Draft} draft
   * @param {{add: () => void, edit: (policy: Api.Policy) => void, choose: (policy: Api.Policy) => void}} actions
   */
  constructor(draft, actions) {
    this.#draft = draft;
    this.#actions = actions;
    this.element = h('div', {},
      h('div', { class: 'row toolbar' }, this.#filter, button('New policy', actions.add)), this.#items);
  }

  /** @param {Api.Counters | null} counters @param {string | null} chosen */
  render(counters, chosen) {
    this.#counters = counters;
    this.#chosen = chosen;
    this.#draw();
  }

  /** Puts the focus where it was before the form opened. @param {Api.Policy} policy */
  focusOn(policy) {
    const edit = [...this.#items.querySelectorAll('button')]
      .find((each) => each.ariaLabel === `Edit ${policy.name}`);
    (edit ?? this.#filter).focus();
  }

  /** @param {number} page */
  #turnTo(page) {
    this.#page = page;
    this.#draw();
    this.element.parentElement?.scrollTo(0, 0);
  }

  /** Those that need attention come first: with errors, then edited, then with warnings. */
  #matching() {
    const { document, placed, edits } = this.#draft;
    const words = this.#filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const all = (document.policies ?? []).filter((policy) => words.every((word) =>
      JSON.stringify([policy.name, policy.description, policy.from, Object.values(policy.match ?? {}),
        policy.via, policy.action]).toLowerCase().includes(word)));
    if (all.length <= PAGE) return all;
    const edited = new Set(edits.map((edit) => edit.after));
    /** @param {Api.Policy} policy */
    const urgency = (policy) => (placed.get(policy)?.some((each) => isError(each.finding)) ? 3
      : edited.has(policy) ? 2 : Number(placed.has(policy)));
    return all.sort((a, b) => urgency(b) - urgency(a));
  }

  /** @param {Api.Policy} policy */
  #row(policy) {
    const { name = '(unnamed)', description, priority } = policy;
    const findings = (this.#draft.placed.get(policy) ?? []).map((each) => each.finding);
    const edit = this.#draft.edits.find((each) => each.after === policy);
    const counted = this.#counters?.policies.find((each) => each.name === name);
    return h('li', { 'data-key': name, class: name === this.#chosen ? 'chosen' : null },
      h('div', { class: 'row' },
        h('button', { type: 'button', class: 'policy spacer', 'aria-pressed': String(name === this.#chosen),
          onclick: () => this.#actions.choose(policy) },
        h('span', { class: 'row' }, h('strong', {}, name),
          edit && badge(edit.before ? 'edited' : 'new', 'plain'),
          priority !== undefined && badge(`priority ${priority}`, 'plain'),
          tally(findings), h('span', { class: 'spacer' }),
          counted && h('small', {}, loadOf(counted.mbps) || count(counted.packets, 'packet'))),
        description && h('small', {}, description), h('small', {}, selector(policy)), chain(policy)),
        button('Edit', () => this.#actions.edit(policy), { 'aria-label': `Edit ${name}` })),
      showFindings(findings.slice(0, 2)));
  }

  #draw() {
    const { document, findings, placed } = this.#draft;
    const policies = this.#matching();
    const pages = Math.ceil(policies.length / PAGE);
    const page = Math.max(0, Math.min(this.#page, pages - 1));
    const shown = policies.slice(page * PAGE, (page + 1) * PAGE);
    const elsewhere = new Set([...placed.values()].flat().map((each) => each.finding));
    patch(this.#items,
      h('div', {}, showFindings(findings.filter((finding) => !elsewhere.has(finding)))),
      h('nav', { class: 'row pages', 'aria-label': 'Pages', hidden: pages < 2 },
        h('span', { class: 'spacer muted', role: 'status' },
          `${page * PAGE + 1}–${page * PAGE + shown.length} of ${count(policies.length, 'policy', 'policies')}`),
        button('Previous', () => this.#turnTo((page + pages - 1) % pages)),
        button('Next', () => this.#turnTo((page + 1) % pages))),
      h('ul', { class: 'items' }, shown.map((policy) => this.#row(policy))),
      policies.length === 0 && h('p', { class: 'empty' }, document.policies?.length ? 'No policy matches.'
        : 'There are no policies yet. Choose New policy, or paste a whole document under YAML.'),
      h('p', { class: 'muted' },
        `IP traffic that no policy matches is ${document.default === 'allow' ? 'allowed' : 'dropped'}.`));
  }
}
