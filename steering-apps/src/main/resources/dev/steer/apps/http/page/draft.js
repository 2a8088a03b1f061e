/** The document being edited, as a structure (for the form) or as text, and what is wrong with it. */

import { Problem, call, convert, currentDocument } from './api.js';
import { differences, keepingBoxes, replay } from './differences.js';

const CHECK_DELAY_MS = 350;

/** @typedef {{policy: Api.Policy, field: string}} Place */

/**
 * Writes each field of a policy on a line of its own, so that a finding's line names its field.
 * @param {Api.Document} document
 */
function spread({ policies = [], ...rest }) {
  const lines = ['{', ...Object.entries(rest).map((entry) => `${member(entry)},`), '"policies": ['];
  /** @type {Map<number, Place>} */
  const places = new Map();
  policies.forEach((policy, index) => {
    /** @param {string} text @param {string} field */
    const write = (text, field) => places.set(lines.push(text), { policy, field });
    /** @param {object} object */
    const writeMembers = (object) => Object.entries(object).forEach(([key, value], at, all) => {
      const comma = at < all.length - 1 ? ',' : '';
      if (key === 'match') {
        write('"match": {', '');
        writeMembers(value);
        write(`}${comma}`, '');
      } else {
        write(member([key, value]) + comma, key);
      }
    });
    write('{', '');
    writeMembers(policy);
    write(index < policies.length - 1 ? '},' : '}', '');
  });
  return { text: `${lines.join('\n')}]}`, places };
}

/** @param {[string, unknown]} entry */
function member([key, value]) {
  return `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
}

export class Draft {
  /** The version that the edits were made to; -1 until one is loaded. */
  version = -1;
  /** @type {Api.Document} That version's document. */
  base = {};
  /** @type {Api.Document} Out of date while `text` is being edited. */
  document = {};
  /** @type {string | null} Null while the form is in use. */
  text = null;
  format = 'yaml';
  /** @type {Api.Finding[]} */
  findings = [];
  /** @type {Map<Api.Policy, {field: string, finding: Api.Finding}[]>} Of the form's draft. */
  placed = new Map();
  /** @type {'pending' | 'done' | 'failed'} */
  check = 'done';
  /** @type {import('./differences.js').Difference[]} From `base` to `document`. */
  edits = [];

  #changed;
  /** @type {string | null} The text that says the same as `document`. */
  #untouched = null;
  #revision = 0;
  #timer = 0;
  #checking = false;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  get dirty() {
    return this.edits.length > 0 || this.text !== this.#untouched;
  }

  /** What to send to the daemon. */
  get body() {
    return this.text ?? spread(this.document).text;
  }

  /** Starts again from the version in force, unless the user edits in the meantime. */
  async reload() {
    const revision = this.#revision;
    const { version, document } = await currentDocument();
    await this.#adopt(version, document, structuredClone(document), revision);
  }

  /** Makes the edits again, to a later version. @param {number} version @param {Api.Document} base */
  async rebase(version, base) {
    const revision = this.#revision;
    const edits = await this.allEdits();
    await this.#adopt(version, base, replay(structuredClone(base), edits), revision);
  }

  /** @param {number} version @param {Api.Document} base @param {Api.Document} document
   * @param {number} revision */
  async #adopt(version, base, document, revision) {
    const text = this.text === null ? null : await this.#write(document, this.format);
    if (revision !== this.#revision) return;
    Object.assign(this, { version, base, document, text, findings: [], placed: new Map() });
    this.#untouched = text;
    this.edited();
  }

  /** The edits, with those to the text. Refused if the text is not a well-formed document. */
  async allEdits() {
    return differences(this.base, await this.#read());
  }

  /** @returns {Promise<Api.Document>} */
  async #read() {
    if (this.text === null || this.text === this.#untouched) return this.document;
    return keepingBoxes(JSON.parse(await convert(this.text, 'json')), this.base);
  }

  /** @param {Api.Document} document @param {string} format */
  #write(document, format) {
    return convert(JSON.stringify(document), format);
  }

  /**
   * Goes over to text in a format, or to the form. Refused, with nothing lost, if the draft is malformed.
   * @param {string | null} format
   */
  async showAs(format) {
    const revision = this.#revision;
    const document = await this.#read();
    const text = format === null ? null : await this.#write(document, format);
    if (revision !== this.#revision) return;
    Object.assign(this, { document, text, format: format ?? this.format, findings: [], placed: new Map() });
    this.#untouched = text;
    this.edited();
  }

  /** Call after each change to `document` or `text`. */
  edited() {
    this.#revision += 1;
    if (this.text === this.#untouched) this.edits = differences(this.base, this.document);
    this.check = 'pending';
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#check(), CHECK_DELAY_MS);
    this.#changed();
  }

  /** A large document takes the daemon a while, so checks never overlap. */
  async #check() {
    if (this.#checking) return;
    this.#checking = true;
    const revision = this.#revision;
    const { text, places } = this.text === null
      ? spread(this.document) : { text: this.text, places: new Map() };
    /** @type {Api.Finding[] | null} */
    const findings = await call('POST', 'policy/check', { body: text }).then(
      (answer) => answer.findings,
      (error) => {
        const { status, message, findings: found } = Problem.from(error);
        if (found.length) return found;
        return status === 400 ? [{ kind: 'invalid', severity: 'error', message, policies: [] }] : null;
      });
    this.#checking = false;
    if (revision !== this.#revision) {
      await this.#check();
      return;
    }
    this.check = findings ? 'done' : 'failed';
    this.findings = findings ?? [];
    this.#place(places);
    this.#changed();
  }

  /** @param {Map<number, Place>} places */
  #place(places) {
    const byName = new Map(this.document.policies?.map((policy) => [policy.name, policy]));
    this.placed = new Map();
    for (const finding of this.findings) {
      const at = places.get(finding.line ?? 0);
      for (const policy of new Set([at?.policy, ...finding.policies.map((name) => byName.get(name))])) {
        if (!policy) continue;
        const list = this.placed.get(policy) ?? [];
        list.push({ field: policy === at?.policy ? at.field : '', finding });
        this.placed.set(policy, list);
      }
    }
  }
}
