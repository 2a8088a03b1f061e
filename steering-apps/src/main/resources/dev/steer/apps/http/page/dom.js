/** Building elements. Strings only ever become text nodes and attribute values. */

/** @typedef {Node | string | number | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | (() => unknown)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} [attributes] `onclick` and the like take functions
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') {
      Object.assign(element, { [name]: () => void value() });
    } else if (value != null && value !== false) {
      element.setAttribute(name, value === true ? '' : String(value));
    }
  }
  element.append(...nodes(children));
  return element;
}

/** @param {(Child | Child[])[]} children */
function nodes(children) {
  return children.flat().flatMap((child) => {
    if (child instanceof Node) return [child];
    return child == null || child === false || child === '' ? [] : [new Text(String(child))];
  });
}

/**
 * Makes an element's content equal the children given. Whatever is alike stays in place, so focus,
 * selection and scrolling survive a refresh. An element with another `data-key` is never alike.
 * @param {Element} parent
 * @param {...(Child | Child[])} children
 */
export function patch(parent, ...children) {
  const wanted = nodes(children);
  wanted.forEach((next, index) => {
    const old = parent.childNodes[index];
    if (!old) {
      parent.append(next);
    } else if (old instanceof Text && next instanceof Text) {
      if (old.data !== next.data) old.data = next.data;
    } else if (old instanceof HTMLElement && next instanceof HTMLElement
        && old.tagName === next.tagName && old.dataset.key === next.dataset.key) {
      if (old !== next) imitate(old, next);
    } else {
      old.replaceWith(next);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/** @param {HTMLElement} old @param {HTMLElement} next */
function imitate(old, next) {
  for (const name of old.getAttributeNames()) {
    if (!next.hasAttribute(name) && name !== 'open') old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  old.onclick = next.onclick;
  patch(old, [...next.childNodes]);
}

/** @param {string} label @param {() => unknown} onclick @param {Attributes} [attributes] */
export function button(label, onclick, attributes = {}) {
  return h('button', { type: 'button', onclick, ...attributes }, label);
}

/** @typedef {'good' | 'warn' | 'bad' | 'plain'} Tone */

/** @param {string} text @param {Tone} tone */
export function badge(text, tone) {
  return h('span', { class: `badge ${tone}` }, text);
}

/** @param {Tone} tone @param {...(Child | Child[])} children */
export function notice(tone, ...children) {
  return h('div', { class: `notice ${tone}`, role: tone === 'bad' ? 'alert' : null }, ...children);
}

/** @param {string} label @param {HTMLElement} control @param {...Child} rest */
export function field(label, control, ...rest) {
  return h('label', { class: 'field' }, h('span', {}, label), control, ...rest);
}

/** @param {string} name @param {Attributes} [attributes] */
export function input(name, attributes = {}) {
  return h('input', { name, autocomplete: 'off', spellcheck: 'false', ...attributes });
}

/** @param {string} name @param {Record<string, string>} choices labels by value @param {string} [chosen] */
export function select(name, choices, chosen) {
  return h('select', { name }, Object.entries(choices).map(([value, label]) =>
    h('option', { value, selected: value === chosen }, label)));
}

/** @param {() => unknown} submit @param {Attributes} attributes @param {...(Child | Child[])} children */
export function form(submit, attributes, ...children) {
  const element = h('form', attributes, ...children);
  element.onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return element;
}

/** @param {string[]} headings @param {[key: string, ...cells: (Child | Child[])[]][]} rows */
export function table(headings, rows) {
  return h('table', {},
    h('thead', {}, h('tr', {}, headings.map((heading) => h('th', { scope: 'col' }, heading)))),
    h('tbody', {}, rows.map(([key, ...cells]) =>
      h('tr', { 'data-key': key }, cells.map((cell) => h('td', {}, cell))))));
}

/** @param {[term: string, value: Child | Child[]][]} entries those without a value are left out */
export function facts(entries) {
  return h('dl', { class: 'facts' }, entries.flatMap(([term, value]) =>
    (value || value === 0 ? [h('dt', {}, term), h('dd', {}, value)] : [])));
}

/**
 * The first of many items, and a word about the rest.
 * @template T
 * @param {T[]} items @param {number} limit @param {(item: T) => Child} show
 */
export function firstOf(items, limit, show) {
  const rest = items.length - limit;
  return [...items.slice(0, limit).map(show),
    rest > 0 && h('p', { class: 'muted' }, `and ${rest.toLocaleString('en')} more`)];
}

/**
 * Opens a modal dialog, which leaves the page when it closes.
 * @param {string} title @param {...(Child | Child[])} children
 */
export function openDialog(title, ...children) {
  const dialog = h('dialog', { 'aria-label': title }, h('h2', {}, title), ...children);
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string} title @param {string} text @param {string} action @returns {Promise<boolean>} */
export function confirmed(title, text, action) {
  const dialog = openDialog(title, h('p', {}, text), h('footer', {},
    button('Cancel', () => dialog.close()),
    button(action, () => dialog.close('yes'), { class: 'danger' })));
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes'));
  });
}
