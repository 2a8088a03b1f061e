/** What to do with a draft when someone else has changed the document first. */

import { currentDocument } from './api.js';
import { differences, same, showDifferences, subject } from './differences.js';
import { button, h, notice, patch } from './dom.js';
import { showProblem } from './findings.js';

/** @param {import('./draft.js').Draft} draft @param {() => void} settled */
export async function offerMerge(draft, settled) {
  const [now, mine] = await Promise.all([currentDocument(), draft.allEdits()]);
  const theirs = differences(draft.base, now.document);
  const outcomes = new Map(mine.map((edit) => [subject(edit), edit.after]));
  const clashes = theirs.filter((edit) =>
    outcomes.has(subject(edit)) && !same(outcomes.get(subject(edit)), edit.after));
  const failure = h('div');
  /** @param {Promise<void>} work */
  const settle = (work) => work.then(settled, (error) => patch(failure, showProblem(error)));
  return h('div', { 'data-key': 'stale' },
    notice('warn', `Nothing was applied. You edited version ${draft.version}, and version ${now.version}`
      + ' has been put in force since.'),
    h('h3', {}, 'What changed meanwhile'), showDifferences(theirs),
    clashes.length > 0 && notice('bad', `You also changed ${clashes.map(subject).join(', ')}.`
      + ' If you carry your edits over, yours takes its place in the draft.'),
    h('div', { class: 'row' },
      button(`Carry my edits over to version ${now.version}`,
        () => settle(draft.rebase(now.version, now.document)), { class: 'primary' }),
      button('Discard my edits', () => settle(draft.reload()), { class: 'danger' })),
    failure);
}
