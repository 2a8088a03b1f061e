/** Compares and merges documents item by item, so that neither order nor layout counts. */

import { badge, firstOf, h } from './dom.js';

/** @typedef {{section: string, name: string, before: any, after: any}} Difference */

/** @type {Record<string, string>} */
const NOUNS = {
  policies: 'policy', middleboxes: 'middlebox', switches: 'switch', links: 'link', types: 'type',
  locations: 'location', reactions: 'reaction', assertions: 'assertion',
};

/** @param {unknown} value @returns {value is Record<string, any>} */
function isObject(value) {
  return typeof value === 'object' && value !== null;
}

/** Whether two JSON values are equal, whatever the order of keys. @param {unknown} a @param {unknown} b
 * @returns {boolean} */
export function same(a, b) {
  return a === b || (isObject(a) && isObject(b) && Object.keys(a).length === Object.keys(b).length
    && Object.keys(a).every((key) => same(a[key], b[key])));
}

/** A section's items by name; a lone setting has none. @param {unknown} section */
function itemsOf(section) {
  /** @type {Map<string, unknown>} */
  const items = new Map();
  if (!Array.isArray(section)) return section === undefined ? items : items.set('', section);
  for (const each of section) {
    let name = each.name ?? ('a' in each ? `${each.a} – ${each.b}` : '(unnamed)');
    while (items.has(name)) name += ' (again)';
    items.set(name, each);
  }
  return items;
}

/** @param {Api.Document} before @param {Api.Document} after @returns {Difference[]} */
export function differences(before, after) {
  return Object.keys({ ...before, ...after }).flatMap((section) => {
    const old = itemsOf(before[section]);
    const next = itemsOf(after[section]);
    return [...new Set([...old.keys(), ...next.keys()])]
      .filter((name) => !same(old.get(name), next.get(name)))
      .map((name) => ({ section, name, before: old.get(name), after: next.get(name) }));
  });
}

/**
 * A document as it would be once applied: middleboxes that it leaves out stay.
 * @param {Api.Document} document @param {Api.Document} current
 */
export function keepingBoxes(document, current) {
  const boxes = new Map([...current.middleboxes ?? [], ...document.middleboxes ?? []]
    .map((box) => [box.name, box]));
  return boxes.size ? { ...document, middleboxes: [...boxes.values()] } : document;
}

/**
 * Makes the same edits to another document. An item that both changed takes the edit's side.
 * @param {Api.Document} document @param {Difference[]} edits @returns {Api.Document}
 */
export function replay(document, edits) {
  const result = { ...document };
  for (const section of new Set(edits.map((edit) => edit.section))) {
    const items = itemsOf(document[section]);
    for (const { name, after } of edits.filter((edit) => edit.section === section)) {
      if (after === undefined) items.delete(name);
      else items.set(name, after);
    }
    if (items.size) result[section] = items.has('') ? items.get('') : [...items.values()];
    else delete result[section];
  }
  return result;
}

/** Such as `policy web`. @param {Difference} difference */
export function subject({ section, name }) {
  return `${NOUNS[section] ?? section} ${name}`.trim();
}

/** @param {unknown} value @param {string} path @returns {[path: string, text: string][]} */
function settings(value, path) {
  if (value === undefined || path === 'name') return [];
  if (isObject(value) && !Array.isArray(value)) {
    return Object.entries(value).flatMap(([key, inner]) => settings(inner, path ? `${path}.${key}` : key));
  }
  const words = [value].flat().map((each) => (isObject(each) ? JSON.stringify(each) : String(each)));
  return [[path, words.join(', ')]];
}

/** @param {Difference} difference */
function show(difference) {
  const before = new Map(settings(difference.before, ''));
  const after = new Map(settings(difference.after, ''));
  const kind = difference.name === '' || (difference.before && difference.after)
    ? badge('changed', 'warn') : difference.after ? badge('added', 'good') : badge('removed', 'bad');
  /** @param {'del' | 'ins'} tag @param {string} path @param {string | undefined} text */
  const line = (tag, path, text) => text !== undefined && h(tag, {}, path ? `${path}: ${text}` : text);
  return h('div', { class: 'difference' },
    h('div', {}, kind, ' ', h('strong', {}, subject(difference))),
    [...new Set([...before.keys(), ...after.keys()])]
      .filter((path) => before.get(path) !== after.get(path))
      .flatMap((path) => [line('del', path, before.get(path)), line('ins', path, after.get(path))]));
}

/** @param {Difference[]} found */
export function showDifferences(found) {
  return found.length ? firstOf(found, 100, show) : [h('p', { class: 'muted' }, 'No differences.')];
}
