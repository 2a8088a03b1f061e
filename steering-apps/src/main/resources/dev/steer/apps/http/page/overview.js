/** The Overview tab: what to do first, what is wrong, and how busy the network is. */

import { call } from './api.js';
import { badge, button, firstOf, h, notice, patch, table } from './dom.js';
import { showProblem } from './findings.js';
import { loadTone, stateOf } from './graph.js';
import { Reactions } from './reactions.js';
import { clock, count, naturally, percent } from './words.js';

/** @typedef {import('./dom.js').Child} Child */

/** @param {string} title @param {...(Child | Child[])} children */
function section(title, ...children) {
  return h('section', { 'data-key': title }, h('h3', {}, title), ...children);
}

/** @param {string} label @param {number} total @param {number} [working] */
function tile(label, total, working = total) {
  return h('div', { class: working < total ? 'tile bad' : 'tile' },
    h('strong', {}, working < total ? `${working} of ${total}` : total.toLocaleString('en')),
    h('small', {}, label));
}

/** @param {string} label @param {number} share */
function gauge(label, share) {
  return h('div', { class: `gauge ${loadTone(share)}` }, h('span', {}, label),
    h('progress', { max: 1, value: Math.min(1, share), 'aria-label': label }), h('strong', {}, percent(share)));
}

/** @param {Api.Load | null} load */
function showLoad(load) {
  if (!load?.bottleneck) {
    return h('p', { class: 'muted' }, 'Utilization shows once traffic crosses links or boxes that have ',
      h('code', {}, 'mbps'), ' set.');
  }
  const { balance, utilization, bottleneck, rebalanced, gain, waiting, lastChange: last } = load;
  const worthwhile = Math.round(gain * 100) > 0;
  return [
    gauge('Now', utilization), gauge('Rebalanced', rebalanced),
    h('p', { class: 'muted' }, `The busiest is ${bottleneck}. `,
      worthwhile ? `Rebalancing would gain ${count(Math.round(gain * 100), 'point')}. `
        : 'Rebalancing would gain nothing. ',
      worthwhile && balance === 'static' && h('span', {}, h('code', {}, 'serve --balance load'), ' does it.'),
      waiting && `It is waiting: ${waiting}. `,
      last && `At ${clock(last.time)}, ${last.done.moved} of ${count(last.demands, 'demand')} moved.`),
  ];
}

/** @param {Api.Audit} audit */
function showAudit({ clean, switches }) {
  if (clean) {
    const flows = switches.reduce((sum, report) => sum + report.flows, 0);
    return [notice('good', `At ${clock(Date.now())}, all ${count(flows, 'flow')} were as steer installed them.`)];
  }
  return switches.filter((each) => each.problem || each.missing + each.changed + each.foreign > 0)
    .map(({ name, problem, missing, changed, foreign, policies, everyPolicy }) => notice('bad',
      `${name}: ${problem ?? `${missing} missing, ${changed} changed and ${foreign} foreign flows`}.`,
      (everyPolicy || policies.length > 0) && ` Affects ${everyPolicy ? 'every policy' : policies.join(', ')}.`));
}

export class Overview {
  #summary = h('div');
  #traffic = h('div');
  #audit = h('div', { 'aria-live': 'polite' });
  #switches = h('div');
  element;

  #reactions;
  #map;
  #actions;

  /**
   * @param {import('./live.js').Live} live
   * @param {import('./map.js').NetworkMap} map
   * @param {{register: () => void, write: () => void}} actions
   */
  constructor(live, map, actions) {
    this.#reactions = new Reactions(live);
    this.element = h('div', {}, this.#summary, this.#reactions.element, this.#traffic,
      h('div', { class: 'row' }, h('h3', { class: 'spacer' }, 'Switches'),
        button('Audit flows', () => this.#runAudit())),
      this.#audit, this.#switches);
    this.#map = map;
    this.#actions = actions;
  }

  async #runAudit() {
    patch(this.#audit, h('p', { class: 'muted' }, 'Reading the flows back…'));
    patch(this.#audit, await call('GET', 'audit').then(showAudit, showProblem));
  }

  /** @param {Api.Status['counts']} counts */
  #firstSteps({ switches, middleboxes, policies }) {
    /** @param {boolean} done @param {string} title @param {...Child} how */
    const step = (done, title, ...how) => h('li', {},
      h('strong', {}, title), ' ', done ? badge('done', 'good') : h('div', {}, how));
    return h('section', { class: 'first-steps', 'data-key': 'first' }, h('h2', {}, 'Get started'), h('ol', {},
      step(switches > 0, 'Connect a switch', h('p', {}, 'On each host that runs Open vSwitch, name its bridge'
        + ' and the daemon’s OpenFlow address:'),
      h('pre', {}, 'sudo scripts/steer-agent join br0 --controller tcp:HOST:6653')),
      step(middleboxes > 0, 'Register a middlebox', h('p', {}, 'Give its type and the ports that it is on.'),
        button('Register a box', this.#actions.register)),
      step(policies > 0, 'Write a policy', h('p', {}, 'Say which traffic crosses which types, in what order.'),
        button('New policy', this.#actions.write))));
  }

  /** @param {Api.Network} network */
  render(network) {
    const { status, switches, counters } = network;
    const { counts, warnings, middleboxes, kept, load } = status;
    const alive = middleboxes.filter((box) => box.state !== 'dead' && box.state !== 'absent');
    const drops = [...counters?.drops ?? []].sort((a, b) => b.packets - a.packets);
    patch(this.#summary,
      (counts.switches === 0 || counts.policies === 0) && this.#firstSteps(counts),
      h('div', { class: 'tiles', 'data-key': 'tiles' },
        tile('switches', counts.switches, counts.connected), tile('links', counts.links),
        tile('hosts', counts.hosts), tile('boxes', counts.middleboxes, alive.length),
        tile('policies', counts.policies)),
      kept && notice('plain', `Older connections stay on version ${kept.version} until ${clock(kept.until)}.`),
      warnings.length > 0 && section('Warnings', firstOf(warnings, 8, (text) => notice('warn', text))));
    this.#reactions.render(network);
    patch(this.#traffic,
      section('Utilization', showLoad(load)),
      drops.length > 0 && section('Drops', table(['Reason', 'Packets'], drops.map((drop) =>
        [drop.reason, [drop.reason, h('small', {}, drop.description)], drop.packets.toLocaleString('en')]))));

    /** @param {Api.Switch} owner */
    const well = (owner) => Number(stateOf(owner)[1] === 'good');
    const ordered = [...switches].sort((a, b) => well(a) - well(b) || naturally(a.name, b.name));
    patch(this.#switches, switches.length === 0 ? h('p', { class: 'muted' }, 'None has connected yet.')
      : table(['Name', 'State', 'Ports up', 'Flows'], ordered.map((owner) => [owner.name,
        button(owner.name, () => this.#map.reveal(`switch ${owner.name}`),
          { class: 'link name', title: 'Show on the map' }),
        badge(...stateOf(owner)), `${owner.ports.filter((port) => port.up).length} of ${owner.ports.length}`,
        owner.flows.toLocaleString('en')])));
  }
}
