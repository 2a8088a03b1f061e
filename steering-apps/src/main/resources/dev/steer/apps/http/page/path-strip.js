/** The strip below the map that follows one packet, hop by hop. */

import { Problem, call } from './api.js';
import { same } from './differences.js';
import { badge, button, h, patch } from './dom.js';
import { addressOf } from './graph.js';

const STEP_MS = 260;

/** @typedef {import('./map.js').Light & {title: string, note: string}} Step */

/** @param {Api.Probe} probe @returns {Promise<Api.Trace>} */
export function trace(probe) {
  return call('POST', 'trace', { body: probe });
}

/** @param {string | null} port */
function numberOf(port) {
  return port?.slice(port.lastIndexOf(':') + 1);
}

/**
 * @param {Api.Leg} leg @param {import('./graph.js').Graph} graph @param {Api.Host[]} hosts
 * @returns {Step[]}
 */
function stepsOf({ path, hops, drop }, graph, hosts) {
  const start = path[0]?.in;
  const steps = path.map(({ kind, name, in: entry, out, certain }) => {
    const cable = graph.cables.get(entry ?? '');
    const way = { edge: cable?.edge, unsure: !certain };
    if (kind === 'switch') {
      const note = `port ${numberOf(entry)}${out ? ` → ${numberOf(out)}` : ''}`;
      return { ...way, node: `switch ${name}`, title: name, note };
    }
    if (kind === 'flood') return { title: 'flooded', note: 'no one receiver' };
    if (kind === 'host') {
      const host = hosts.find((each) => each.mac === name);
      return { ...way, node: cable?.node, title: host ? addressOf(host) : name, note: `on ${entry}` };
    }
    const hop = hops.find((each) => each.instances.includes(name));
    const others = hop && !hop.instance ? hop.instances.filter((other) => other !== name) : [];
    const note = [hop?.type, kind === 'tap' && 'gets a copy', others.length > 0 && `or ${others.join(', ')}`];
    return { ...way, node: `box ${name}`, others: others.map((other) => `box ${other}`), title: name,
      note: note.filter(Boolean).join(' · ') };
  });
  return [
    ...start ? [{ node: graph.cables.get(start)?.node, title: start, note: 'starts here' }] : [],
    ...steps,
    ...drop ? [{ node: `switch ${drop.at}`, dropped: true, title: 'dropped', note: drop.reason }] : [],
  ];
}

function legend() {
  const keys = { switch: 'switch', good: 'middlebox', hosts: 'hosts', warn: 'draining, or 70% busy',
    bad: 'down, or a link 90% busy' };
  return [
    h('p', { class: 'muted' }, 'Choose a policy, or trace a packet, to light up its path.'),
    h('ul', { class: 'legend', 'aria-label': 'Legend' },
      Object.entries(keys).map(([key, words]) => h('li', { class: `key-${key}` }, words))),
  ];
}

export class PathStrip {
  element = h('section', { class: 'path-strip', 'aria-label': 'Path' }, legend());
  /** @type {string | null} The policy that was chosen, if the packet is an example of one. */
  policy = null;

  #map;
  #changed;
  /** @type {{probe: Api.Probe, answer: Api.Trace} | null} */
  #shown = null;
  #message = '';
  #back = false;
  #reached = 0;
  #timer = 0;
  /** @type {Api.Host[]} */
  #hosts = [];
  /** What the trace depends on, as it was last seen. */
  #conditions = '';

  /** @param {import('./map.js').NetworkMap} map @param {() => void} changed */
  constructor(map, changed) {
    this.#map = map;
    this.#changed = changed;
  }

  get shown() {
    return this.#shown;
  }

  /** @param {Api.Probe} probe @param {Api.Trace} answer @param {string | null} [policy] */
  show(probe, answer, policy = null) {
    this.#shown = { probe, answer };
    this.policy = policy;
    this.#play(false);
    this.#changed();
  }

  /** @param {string} [message] why there is no path to show */
  clear(message = '') {
    this.#shown = this.policy = null;
    this.#message = message;
    this.#goTo(0);
    this.#changed();
  }

  /** Traces again when the network has changed, so that the path follows a failover.
   * @param {Api.Network} network */
  async render({ status, switches, links, hosts }) {
    this.#hosts = hosts;
    const conditions = JSON.stringify([status.version, status.rollout, links, hosts,
      status.middleboxes.map((box) => box.state), switches.map((each) => [each.connected, each.cutOff])]);
    const shown = this.#shown;
    if (conditions === this.#conditions) return;
    this.#conditions = conditions;
    if (!shown) return;
    const answer = await trace(shown.probe).catch(Problem.from);
    if (answer instanceof Problem) {
      this.#conditions = '';
    } else if (shown === this.#shown && !same(answer, shown.answer)) {
      this.show(shown.probe, answer, this.policy === answer.policy ? this.policy : null);
    } else {
      this.#draw();
    }
  }

  get #leg() {
    return this.#back ? this.#shown?.answer.back : this.#shown?.answer;
  }

  get #steps() {
    return this.#leg && this.#map.graph ? stepsOf(this.#leg, this.#map.graph, this.#hosts) : [];
  }

  /** @param {boolean} back */
  #play(back) {
    this.#back = back;
    const total = this.#steps.length;
    /** @param {number} reached */
    const advance = (reached) => {
      this.#goTo(reached);
      if (reached < total) this.#timer = setTimeout(() => advance(reached + 1), STEP_MS);
    };
    advance(matchMedia('(prefers-reduced-motion: reduce)').matches ? total : 1);
  }

  /** @param {number} reached */
  #goTo(reached) {
    clearTimeout(this.#timer);
    this.#reached = reached;
    this.#draw();
    const current = this.element.querySelector('[aria-current]');
    if (current instanceof HTMLElement) {
      current.closest('ol')?.scrollTo({ left: current.offsetLeft - this.element.clientWidth / 2 });
    }
  }

  #draw() {
    const steps = this.#steps;
    this.#map.light(steps, this.#reached);
    patch(this.element, this.#shown ? this.#describe(this.#shown, steps)
      : [this.#message && h('p', { role: 'status', class: 'sentence' }, this.#message),
        ...legend().slice(this.#message ? 1 : 0)]);
  }

  /** @param {{probe: Api.Probe, answer: Api.Trace}} shown @param {Step[]} steps */
  #describe({ probe, answer }, steps) {
    const { outcome, drop } = this.#leg ?? answer;
    return [
      h('div', { class: 'row' },
        h('div', { class: 'spacer summary', role: 'status' },
          badge(outcome, outcome === 'delivered' ? 'good' : 'bad'), ' ',
          h('strong', {}, answer.policy ?? 'the default'), ' ', h('code', {}, probe.packet),
          drop && ` at ${drop.port}: ${drop.description}`),
        h('div', { class: 'segments' },
          button('Out', () => this.#play(false), { 'aria-pressed': String(!this.#back) }),
          button('Reply', () => this.#play(true),
            { 'aria-pressed': String(this.#back), disabled: !answer.back })),
        button('Clear', () => this.clear())),
      steps.length === 0 ? h('p', { class: 'sentence' }, answer.reason)
        : h('ol', { class: 'steps' }, steps.map(({ title, note, dropped }, index) => h('li', {},
          h('button', { type: 'button', onclick: () => this.#goTo(index + 1),
            class: [index < this.#reached && 'reached', dropped && 'dropped'].filter(Boolean).join(' '),
            'aria-current': index === this.#reached - 1 && 'step' },
          h('strong', {}, title), h('small', {}, note))))),
    ];
  }
}
