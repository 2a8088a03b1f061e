/** The dialog that every change to the document goes through: the plan, then the rollout. */

import { Problem, call } from './api.js';
import { showDifferences } from './differences.js';
import { button, field, h, input, notice, openDialog, patch, select, table } from './dom.js';
import { showFindings, showProblem } from './findings.js';
import { count } from './words.js';

const WATCH_MS = 100;
const SHOWN_CHANGES = 100;

/** @type {Record<string, string>} */
export const PHASES = {
  stage: 'install the new rules beside the old',
  fence: 'hold back what cannot change safely',
  turn: 'read frames out of boxes by the new version',
  admit: 'send new traffic by the new version',
  release: 'move connections that were kept',
  collect: 'remove the old rules',
};

/**
 * @typedef {object} Proposal
 * @property {string} title
 * @property {number} version the one that it changes
 * @property {string | object} body the document that it leads to
 * @property {() => Promise<import('./differences.js').Difference[]>} differences
 * @property {[method: string, path: string]} route makes the change; only a PUT is sent the body
 * @property {(close: () => void) => Promise<HTMLElement>} whenStale what to offer if that version has passed
 */

/** @param {Api.Plan} plan */
function showPlan({ changes, findings, vlans }) {
  return [
    h('h3', {}, 'Traffic that changes'),
    changes.length === 0 ? h('p', { class: 'muted' }, 'No traffic changes its chain.')
      : table(['Traffic', 'Now', 'After', 'How'], changes.slice(0, SHOWN_CHANGES).map((change, index) => [
        String(index),
        [change.policies.join(', ') || 'the default', h('small', {}, h('code', {}, change.example))],
        change.from, h('strong', {}, change.to),
        [change.method,
          h('small', {}, change.pauseMs ? `pauses about ${change.pauseMs} ms` : 'without a pause')]])),
    changes.length > SHOWN_CHANGES
      && h('p', { class: 'muted' }, `and ${count(changes.length - SHOWN_CHANGES, 'other')}`),
    ...Object.entries(vlans).map(([box, ids]) => h('p', {}, `${box} must pass VLANs ${ids.join(', ')}.`)),
    findings.length > 0 && h('h3', {}, 'Warnings'), ...showFindings(findings),
  ];
}

/** @param {string[]} phases those that this change should go through @param {number} reached */
function showRollout(phases, reached) {
  return h('ol', { class: 'rollout', 'aria-label': 'Rollout' }, phases.map((phase, index) =>
    h('li', { class: index < reached ? 'past' : null, 'aria-current': index === reached && 'step' },
      h('strong', {}, phase), h('small', {}, PHASES[phase]))));
}

/**
 * Shows a rollout's phases until it ends. A phase may pass between two looks, so those that
 * only some changes have are listed once the plan or the daemon has named them.
 * @param {Promise<Api.Applied>} applying @param {Api.Plan} plan @param {HTMLElement} place
 */
async function watch(applying, plan, place) {
  const known = new Set(['stage', 'admit', 'collect']);
  if (plan.changes.some((change) => change.method === 'fence')) known.add('fence');
  const phases = () => Object.keys(PHASES).filter((phase) => known.has(phase));
  let running = true;
  const look = async () => {
    /** @type {Api.Status | null} */
    const status = await call('GET', 'status').catch(() => null);
    if (!running) return;
    if (status?.rollout) {
      known.add(status.rollout);
      patch(place, showRollout(phases(), phases().indexOf(status.rollout)));
    }
    setTimeout(look, WATCH_MS);
  };
  patch(place, showRollout(phases(), -1));
  look();
  const { version, changed } = await applying.finally(() => { running = false; });
  patch(place, changed && showRollout(phases(), Infinity), notice('good', changed
    ? `Version ${version} is in force on every connected switch.` : `Version ${version} was already so.`));
}

/**
 * @param {Proposal} proposal
 * @param {() => unknown} applied called once the change is in force
 */
export function review({ title, version, body, differences, route, whenStale }, applied) {
  const existing = select('existing', { move: 'move to the new version', keep: 'stay on their old chain' });
  const seconds = input('keepSeconds', { type: 'number', min: 1, max: 86400, value: 300, disabled: true });
  const force = input('force', { type: 'checkbox' });
  const options = h('fieldset', { class: 'row options' }, field('Live connections', existing),
    field('for seconds', seconds), field('Cut off absent switches and go ahead', force));
  const content = h('div', { class: 'plan', tabindex: 0, role: 'region', 'aria-label': 'The plan' });
  const progress = h('div', { 'aria-live': 'polite' });
  const cancel = button('Cancel', () => dialog.close());
  const apply = h('button', { type: 'button', class: 'primary', disabled: true }, 'Apply');
  const dialog = openDialog(title, content, options, progress, h('footer', {}, cancel, apply));
  dialog.classList.add('wide');
  let attempt = 0;

  const query = () => ({
    existing: existing.value,
    force: String(force.checked),
    ...(existing.value === 'keep' && { keepSeconds: seconds.value }),
  });

  /** @param {unknown} error */
  async function explain(error) {
    if (Problem.from(error).status !== 412) {
      patch(progress, showProblem(error));
      return;
    }
    options.hidden = apply.hidden = true;
    patch(progress);
    patch(content, await whenStale(() => dialog.close()).catch(showProblem));
    content.focus();
  }

  async function makePlan() {
    const mine = ++attempt;
    seconds.disabled = existing.value !== 'keep';
    apply.disabled = true;
    patch(progress, h('p', { class: 'muted' }, 'Planning…'));
    try {
      /** @type {Api.Plan} */
      const plan = await call('POST', 'policy/plan', { body, version, query: query() });
      const found = await differences();
      if (mine !== attempt) return;
      patch(content, h('h3', {}, `Differences from version ${version}`), showDifferences(found),
        showPlan(plan));
      patch(progress);
      apply.onclick = () => carryOut(plan);
      apply.disabled = false;
    } catch (error) {
      if (mine === attempt) await explain(error);
    }
  }

  /** @param {Api.Plan} plan */
  async function carryOut(plan) {
    const [method, path] = route;
    apply.disabled = options.disabled = true;
    cancel.textContent = 'Close';
    cancel.focus();
    try {
      await watch(call(method, path, { body: method === 'PUT' ? body : undefined, version, query: query() }),
        plan, progress);
      options.hidden = apply.hidden = true;
      applied();
    } catch (error) {
      apply.disabled = options.disabled = false;
      await explain(error);
      if (Problem.from(error).status === 0) {
        progress.append(h('p', {}, 'The change may have been made. The history will show whether it was.'));
      }
      if (!dialog.open) {
        document.body.append(dialog);
        dialog.showModal();
      }
    }
  }

  options.onchange = makePlan;
  makePlan();
}
