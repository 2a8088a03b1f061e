/** The dialog that registers a middlebox or changes its settings. */

import { Problem, call, currentDocument, item } from './api.js';
import { same } from './differences.js';
import { button, field, form, h, input, openDialog, patch } from './dom.js';
import { showProblem } from './findings.js';

/** @type {[key: string, label: string, attributes: import('./dom.js').Attributes][]} */
const FIELDS = [
  ['name', 'Name', { required: true, placeholder: 'fw1' }],
  ['type', 'Type', { required: true, placeholder: 'fw', list: 'box-types' }],
  ['in', 'Port that faces the sender', { required: true, placeholder: 's2:3', list: 'ports' }],
  ['out', 'Other port', { placeholder: 'none, for a box with one', list: 'ports' }],
  ['mac', 'MAC address', { placeholder: 'for a routed box' }],
  ['ip', 'IP address', { placeholder: 'optional' }],
  ['weight', 'Weight', { type: 'number', placeholder: '1' }],
  ['mbps', 'Capacity in Mb/s', { type: 'number', step: 'any', placeholder: 'optional' }],
  ['standby', 'Standby: used only when others die', { type: 'checkbox' }],
];

/** @param {HTMLInputElement} control @returns {unknown} undefined for the default */
function valueOf({ type, checked, value }) {
  if (type === 'checkbox') return checked || undefined;
  if (value.trim() === '') return undefined;
  return type === 'number' ? Number(value) : value.trim();
}

/**
 * @param {import('./live.js').Live} live
 * @param {string} [name] of the box to change; none, to register one
 */
export async function editBox(live, name) {
  const { middleboxes = [], types = [] } = (await currentDocument()).document;
  const before = middleboxes.find((box) => box.name === name);
  const controls = FIELDS.map(([key, , attributes]) => input(key, {
    ...attributes,
    ...(key === 'standby' ? { checked: Boolean(before?.[key]) } : { value: String(before?.[key] ?? '') }),
    readonly: Boolean(before) && key === 'name',
  }));
  const outcome = h('div');
  const save = h('button', { class: 'primary' }, before ? 'Save' : 'Register');

  async function submit() {
    /** @type {Record<string, unknown>} Settings that have no control stay as they were. */
    const body = { ...before, ...Object.fromEntries(controls.map((each) => [each.name, valueOf(each)])) };
    const chosen = String(body.name ?? '');
    save.disabled = true;
    try {
      const { version, document: now } = await currentDocument();
      if (!same(before, now.middleboxes?.find((box) => box.name === chosen))) {
        throw new Problem(412, before
          ? `someone has changed ${chosen} since you opened it; cancel, and edit it again`
          : `there is already a middlebox named ${chosen}`);
      }
      await call('PUT', item('middleboxes', chosen), { body, version });
      dialog.close();
      live.refresh();
    } catch (error) {
      patch(outcome, showProblem(error));
    }
    save.disabled = false;
  }

  const typeNames = new Set([...types.map((type) => type.name), ...middleboxes.map((box) => box.type)]);
  const dialog = openDialog(before ? `Edit ${name}` : 'Register a middlebox', form(submit, {},
    h('div', { class: 'columns' }, FIELDS.map(([, label], index) => field(label, controls[index]))),
    h('datalist', { id: 'box-types' }, [...typeNames].map((value) => h('option', { value }))),
    outcome, h('footer', {}, button('Cancel', () => dialog.close()), save)));
}
