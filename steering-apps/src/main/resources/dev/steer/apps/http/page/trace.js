/** The Trace tab: where would this packet go, and why? */

import { badge, facts, field, form, h, input, patch, table } from './dom.js';
import { showProblem } from './findings.js';
import { trace } from './path-strip.js';

/** @param {string} title @param {Api.Leg} leg */
function showLeg(title, { outcome, hops, drop }) {
  return [
    h('h3', {}, title, ' ', badge(outcome, outcome === 'delivered' ? 'good' : 'bad')),
    drop && h('p', {}, `Dropped by ${drop.at}, which it entered by ${drop.port}: ${drop.description}.`),
    hops.length === 0 ? h('p', { class: 'muted' }, 'It crosses no middlebox.')
      : table(['Type', 'Instance'], hops.map(({ type, instance, instances, branches }, index) => [
        String(index), type,
        [instance ?? (instances.length ? `one of ${instances.join(', ')}` : 'none is live'),
          ...branches.map((branch) =>
            h('small', {}, `on ${branch.context}: ${[...branch.via, branch.outcome].join(' › ')}`))]])),
  ];
}

export class Trace {
  #from = input('from', { required: true, list: 'ports', placeholder: 's1:1' });
  #packet = input('packet', { required: true, placeholder: 'tcp 10.9.9.9:999 10.0.0.2:80' });
  #to = input('to', { list: 'ports', placeholder: 'a port or MAC' });
  #mac = input('mac');
  #vlan = input('vlan', { type: 'number', min: 0, max: 4095 });
  #failure = h('div');
  #result = h('div', { 'aria-live': 'polite' });
  element = h('div', {},
    form(() => this.#submit(), { class: 'trace-form' },
      h('div', { class: 'row' }, field('From port', this.#from),
        field('Packet: protocol, source, destination', this.#packet), h('button', { class: 'primary' }, 'Trace')),
      h('details', {}, h('summary', {}, 'Receiver, MAC and VLAN'), h('div', { class: 'row' },
        field('Receiver', this.#to), field('Sender’s MAC', this.#mac), field('VLAN', this.#vlan)))),
    this.#failure, this.#result);

  #pathStrip;
  /** @type {Api.Probe | undefined} */
  #probe;

  /** @param {import('./path-strip.js').PathStrip} pathStrip */
  constructor(pathStrip) {
    this.#pathStrip = pathStrip;
  }

  async #submit() {
    const probe = {
      from: this.#from.value.trim(),
      packet: this.#packet.value.trim(),
      to: this.#to.value.trim() || undefined,
      mac: this.#mac.value.trim() || undefined,
      vlan: this.#vlan.value ? Number(this.#vlan.value) : undefined,
    };
    try {
      this.#pathStrip.show(probe, await trace(probe));
      patch(this.#failure);
    } catch (error) {
      this.#pathStrip.clear();
      patch(this.#failure, showProblem(error));
    }
  }

  render() {
    const { probe, answer } = this.#pathStrip.shown ?? {};
    if (probe && probe !== this.#probe) {
      this.#probe = probe;
      for (const control of [this.#from, this.#packet, this.#to, this.#mac, this.#vlan]) {
        control.value = String(probe[/** @type {keyof Api.Probe} */ (control.name)] ?? '');
      }
    }
    patch(this.#result, answer ? [
      facts([['Policy', h('strong', {}, answer.policy ?? 'none; the default decides')], ['Why', answer.reason],
        ['It beats', answer.beaten.join(', ')]]),
      ...showLeg('The packet', answer), ...answer.back ? showLeg('Its reply', answer.back) : [],
    ] : h('p', { class: 'empty' }, 'A trace follows the first packet of a connection through the network'
      + ' as it stands. The packet is not sent.'));
  }
}
