/** The top of the page: the version, the rollout, whether the daemon answers, and the theme. */

import { hasToken, useToken } from './api.js';
import { badge, button, h, patch, select } from './dom.js';
import { PHASES } from './review.js';
import { clock, count } from './words.js';

const THEME = 'steer.theme';

/** @param {Api.Status} status */
function describe({ version, encap, rollout, warnings }) {
  return [
    h('strong', {}, `Version ${version}`), h('span', { class: 'muted' }, `${encap} labels`),
    warnings.length > 0 && h('a', { href: '#overview' }, badge(count(warnings.length, 'warning'), 'warn')),
    rollout && badge(`rolling out: ${PHASES[rollout] ?? rollout}`, 'plain'),
  ];
}

export class Header {
  #status = h('div', { class: 'row spacer' });
  #contact = h('div', { class: 'row' });
  #banner = h('div', { class: 'banner', role: 'alert' });
  #theme = select('theme', { system: 'System theme', light: 'Light', dark: 'Dark' },
    localStorage.getItem(THEME) ?? 'system');
  element = h('header', {},
    h('div', { class: 'row bar' }, h('img', { src: 'page/icon.svg', alt: '', width: 26, height: 26 }),
      h('h1', {}, 'steer'), this.#status, this.#contact, this.#theme),
    this.#banner);

  /** @param {() => void} recoloured */
  constructor(recoloured) {
    this.#theme.ariaLabel = 'Theme';
    document.documentElement.dataset.theme = this.#theme.value;
    this.#theme.onchange = () => {
      localStorage.setItem(THEME, this.#theme.value);
      document.documentElement.dataset.theme = this.#theme.value;
      recoloured();
    };
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', recoloured);
  }

  /** @param {import('./live.js').Live} live */
  render(live) {
    const { network, trouble, heardAt } = live;
    const signOut = () => {
      useToken('');
      live.refresh();
    };
    document.title = trouble ? 'No daemon · steer' : 'steer';
    document.body.classList.toggle('gone', Boolean(trouble));
    patch(this.#status, network && describe(network.status));
    patch(this.#contact, trouble ? badge('no daemon', 'bad') : network && badge('live', 'good'),
      hasToken() && button('Sign out', signOut));
    patch(this.#banner, trouble && [
      h('strong', {}, trouble.status ? `The daemon refuses: ${trouble.message}.` : 'The daemon does not answer.'),
      network && ` This is the network as it was at ${clock(heardAt)}.`,
      ' Switches keep forwarding by their last rules. The page keeps trying, and keeps your edits.']);
  }
}
