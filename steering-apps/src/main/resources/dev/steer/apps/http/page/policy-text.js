/** The whole document as text, with each finding beside its line. */

import { h, patch } from './dom.js';
import { inPlace, isError, showFindings } from './findings.js';

/** As in editor.css. */
const LINE_PX = 20;

export class PolicyText {
  #area = h('textarea', { name: 'document', 'aria-label': 'The policy document', wrap: 'off',
    spellcheck: 'false', autocapitalize: 'off', 'aria-describedby': 'text-findings' });
  #numbers = h('div', { class: 'numbers', 'aria-hidden': 'true' });
  #marks = h('div', { class: 'marks', 'aria-hidden': 'true' });
  #list = h('div', { id: 'text-findings', 'aria-live': 'polite' });
  element = h('div', { class: 'policy-text' },
    h('div', { class: 'editor' }, this.#numbers, this.#marks, this.#area), this.#list);

  #draft;
  #text = '';
  #lines = [''];

  /** @param {import('./draft.js').Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    this.#area.oninput = () => {
      this.#take(this.#area.value);
      draft.text = this.#text;
      draft.edited();
    };
    this.#area.onscroll = () => this.#drawMargins();
    new ResizeObserver(() => this.#drawMargins()).observe(this.#area);
  }

  /** @param {string} text */
  #take(text) {
    this.#text = text;
    this.#lines = text.split('\n');
  }

  render() {
    const { text, findings } = this.#draft;
    if (text !== null && text !== this.#text) {
      this.#take(text);
      this.#area.value = text;
    }
    patch(this.#list, showFindings(findings, (line, column) => this.#goTo(line, column)));
    this.#drawMargins();
  }

  /** Draws only the lines in view, of what may be a hundred thousand. */
  #drawMargins() {
    const { scrollTop, scrollLeft, clientHeight } = this.#area;
    const first = Math.floor(scrollTop / LINE_PX);
    const visible = this.#lines.slice(first, first + Math.ceil(clientHeight / LINE_PX) + 1);
    const near = this.#draft.findings.filter(({ line }) =>
      line != null && line > first && line <= first + visible.length);
    const rows = visible.map((text, index) => {
      const number = first + index + 1;
      const here = near.filter(({ line }) => line === number);
      const finding = here.find(isError) ?? here[0];
      return { number, text, finding, tone: finding && (isError(finding) ? 'bad' : 'warn') };
    });
    patch(this.#numbers, rows.map(({ number, tone }) => h('div', { class: tone }, number)));
    patch(this.#marks, rows.map(({ text, finding, tone }) =>
      h('div', { class: tone }, finding && [h('span', {}, text), inPlace(finding.message)])));
    this.#numbers.style.translate = `0 ${-(scrollTop % LINE_PX)}px`;
    this.#marks.style.translate = `${-scrollLeft}px ${-(scrollTop % LINE_PX)}px`;
  }

  /** @param {number} line @param {number} column */
  #goTo(line, column) {
    const offset = this.#lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
    this.#area.focus();
    this.#area.setSelectionRange(offset, offset);
    this.#area.scrollTop = (line - 1) * LINE_PX - this.#area.clientHeight / 2;
  }
}
