/** The form for one policy. Each control writes its own field alone, so other fields are never lost. */

import { button, field, form, h, input, patch, select } from './dom.js';
import { inPlace, isError, showFindings } from './findings.js';
import { branches, listed, typeOf } from './words.js';

/** @param {string} text */
function numberOrText(text) {
  return /^(0|-?[1-9]\d{0,14})$/.test(text) ? Number(text) : text;
}

/** @param {string} text @param {(word: string) => unknown} [read] */
function oneOrMany(text, read = String) {
  const values = text.split(',').map((word) => word.trim()).filter(Boolean).map(read);
  return values.length > 1 ? values : values[0];
}

/** @param {Record<string, unknown>} object @param {string} key @param {unknown} value */
function set(object, key, value) {
  if (value === undefined || value === '') delete object[key];
  else object[key] = value;
}

/** The controls for the chain. @param {Api.Policy} policy @param {() => void} edited */
function chainEditor(policy, edited) {
  const hops = policy.via ?? [];
  const list = h('ol', { class: 'hops' });
  const add = button('Add a hop', () => rearrange(hops.push('') - 1));

  /** @param {number} focused */
  function rearrange(focused) {
    set(policy, 'via', hops.length ? hops : undefined);
    list.replaceChildren(...hops.map(row));
    (list.querySelectorAll('input')[focused] ?? add).focus();
    edited();
  }

  /** @param {Api.Hop} hop @param {number} index */
  function row(hop, index) {
    const type = input('hop', { value: typeOf(hop), list: 'types', 'aria-label': `Hop ${index + 1}`,
      placeholder: 'a type of middlebox' });
    type.oninput = () => {
      hops[index] = typeof hop === 'string' ? type.value.trim() : { ...hop, type: type.value.trim() };
      edited();
    };
    /** @param {string} label @param {string} words @param {number} to */
    const move = (label, words, to) => button(label, () => {
      hops.splice(to, 0, ...hops.splice(index, 1));
      rearrange(to);
    }, { 'aria-label': `Move hop ${index + 1} ${words}`, disabled: to < 0 || to >= hops.length });
    const remove = () => {
      hops.splice(index, 1);
      rearrange(index);
    };
    return h('li', {},
      h('div', { class: 'row' }, type, move('↑', 'earlier', index - 1), move('↓', 'later', index + 1),
        button('×', remove, { 'aria-label': `Remove hop ${index + 1}` })),
      typeof hop !== 'string'
        && h('small', {}, `${branches(hop).join('; ')} (branches are edited as text)`));
  }

  list.append(...hops.map(row));
  return [list, add];
}

export class PolicyForm {
  /** @type {Map<string, HTMLElement>} Where each field's findings go. */
  #slots = new Map();
  #general = h('div');
  #draft;

  /**
   * @param {import('./draft.js').Draft} draft
   * @param {Api.Policy} policy one of the draft's
   * @param {{done: () => void, remove: () => void}} actions
   */
  constructor(draft, policy, { done, remove }) {
    this.#draft = draft;
    this.policy = policy;
    const { locations = [], types = [], middleboxes = [] } = draft.document;
    const typeNames = new Set([...types.map((type) => type.name), ...middleboxes.map((box) => box.type)]);
    const starts = [...locations.map((location) => location.name), ...typeNames];
    /** @param {string} id @param {Iterable<string>} names */
    const suggestions = (id, names) =>
      h('datalist', { id }, [...names].map((value) => h('option', { value })));

    this.element = form(done, { class: 'policy-form', 'aria-label': 'Policy' },
      h('div', { class: 'columns' },
        this.#text('Name', 'name', '', (text) => text),
        this.#text('Description', 'description', '', (text) => text)),
      h('fieldset', {}, h('legend', {}, 'Traffic'),
        h('div', { class: 'columns' },
          this.#text('Starts at', 'from', 'any', (text) => (starts.includes(text) ? text : oneOrMany(text)),
            'starts'),
          this.#matcher('Protocol', 'proto', 'any, or tcp, udp, icmp'),
          this.#matcher('Source', 'src', 'any, or 10.0.0.0/8, !10.0.0.9'),
          this.#matcher('Source port', 'srcPort', 'any'),
          this.#matcher('Destination', 'dst', 'any'),
          this.#matcher('Destination port', 'dstPort', 'any, or 80, 8000-8099'))),
      h('fieldset', {}, h('legend', {}, 'Chain'),
        chainEditor(policy, () => draft.edited()), this.#slot('via')),
      h('div', { class: 'columns' },
        this.#choice('Then', 'action', { deliver: 'deliver', drop: 'drop' }),
        this.#text('Priority', 'priority', '0; higher wins',
          (text) => (text === '0' ? undefined : numberOrText(text))),
        this.#choice('Replies', 'replies',
          { reverse: 'back through the chain', direct: 'direct', none: 'need their own policy' }),
        this.#choice('Connections', 'tracked', { true: 'tracked', false: 'not tracked' }, JSON.parse)),
      this.#general,
      h('div', { class: 'row' }, h('button', {}, 'Back to the list'), h('span', { class: 'spacer' }),
        button('Delete policy', remove, { class: 'danger' })),
      suggestions('types', typeNames), suggestions('starts', starts));
  }

  /** @param {string} key */
  #slot(key) {
    const slot = h('div', { id: `findings-${key}`, 'aria-live': 'polite' });
    this.#slots.set(key, slot);
    return slot;
  }

  /**
   * @param {string} label @param {HTMLInputElement | HTMLSelectElement} control
   * @param {(text: string) => void} write
   */
  #bind(label, control, write) {
    const slot = this.#slot(control.name);
    control.setAttribute('aria-describedby', slot.id);
    control.addEventListener(control instanceof HTMLSelectElement ? 'change' : 'input', () => {
      write(control.value.trim());
      this.#draft.edited();
    });
    return h('div', {}, field(label, control), slot);
  }

  /**
   * @param {string} label @param {string} key @param {string} placeholder
   * @param {(text: string) => unknown} read @param {string} [list]
   */
  #text(label, key, placeholder, read, list) {
    const control = input(key, { value: listed(this.policy[key]).join(', '), placeholder, list });
    return this.#bind(label, control, (text) => set(this.policy, key, read(text)));
  }

  /** @param {string} label @param {string} key @param {string} placeholder */
  #matcher(label, key, placeholder) {
    const control = input(key, { value: listed(this.policy.match?.[key]).join(', '), placeholder });
    return this.#bind(label, control, (text) => {
      const match = this.policy.match ?? {};
      set(match, key, oneOrMany(text, numberOrText));
      set(this.policy, 'match', Object.keys(match).length ? match : undefined);
    });
  }

  /**
   * @param {string} label @param {string} key
   * @param {Record<string, string>} choices the first is the default
   * @param {(text: string) => unknown} [read]
   */
  #choice(label, key, choices, read = String) {
    return this.#bind(label, select(key, choices, String(this.policy[key])),
      (text) => set(this.policy, key, text === Object.keys(choices)[0] ? undefined : read(text)));
  }

  render() {
    const placed = this.#draft.placed.get(this.policy) ?? [];
    for (const [key, slot] of this.#slots) {
      const findings = placed.filter((each) => each.field === key)
        .map(({ finding }) => ({ ...finding, message: inPlace(finding.message) }));
      patch(slot, showFindings(findings));
      this.element.querySelector(`[name="${key}"]`)
        ?.setAttribute('aria-invalid', String(findings.some(isError)));
    }
    patch(this.#general,
      showFindings(placed.filter((each) => !this.#slots.has(each.field)).map((each) => each.finding)));
  }
}
