/** Showing findings and refusals. */

import { Problem } from './api.js';
import { badge, button, firstOf, h, notice } from './dom.js';
import { count } from './words.js';

/** @param {Api.Finding} finding */
export function isError(finding) {
  return finding.severity === 'error';
}

/** A message without the item and field that it starts with, for showing beside them. @param {string} message */
export function inPlace(message) {
  return message.replace(/^\w+ "[^"]*": (\w+: )*/, '');
}

/** @param {Api.Finding[]} findings */
export function tally(findings) {
  const errors = findings.filter(isError).length;
  const warnings = findings.length - errors;
  return [errors > 0 && badge(count(errors, 'error'), 'bad'),
    warnings > 0 && badge(count(warnings, 'warning'), 'warn')];
}

/**
 * Errors come first.
 * @param {Api.Finding[]} findings
 * @param {(line: number, column: number) => void} [goTo] given if their lines mean anything to the reader
 */
export function showFindings(findings, goTo) {
  const ordered = [...findings.filter(isError), ...findings.filter((finding) => !isError(finding))];
  return firstOf(ordered, 50, (finding) => {
    const { kind, message, example, line, column } = finding;
    return h('div', { class: `finding ${isError(finding) ? 'bad' : 'warn'}` },
      h('strong', {}, kind), ' ',
      goTo && line != null && button(`line ${line}`, () => goTo(line, column ?? 1), { class: 'link' }), ' ',
      // The form's draft has lines too, but nobody sees them.
      goTo ? message : message.replace(/ \(line \d+\)/g, ''),
      example && !message.includes(example) && h('div', {}, 'For example: ', h('code', {}, example)));
  });
}

/** @param {unknown} error */
export function showProblem(error) {
  const { message, findings } = Problem.from(error);
  return notice('bad', h('p', { class: 'sentence' }, message), showFindings(findings));
}
