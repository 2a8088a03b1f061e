/** The network as the nodes and edges of the map. */

import { count, naturally, percent, rate, switchOf } from './words.js';

/** Past this many nodes, each switch's hosts become one node and everything is drawn smaller. */
const CROWD = 45;
/** Less than this is discovery's and the health checks' own traffic. */
const IDLE_MBPS = 0.02;

/** @typedef {import('./dom.js').Tone} Tone */

/**
 * @typedef {object} Part a node or an edge
 * @property {string} id
 * @property {'switch' | 'box' | 'hosts' | 'link' | 'cable'} kind
 * @property {string} name
 * @property {string} label
 * @property {Tone} tone
 * @property {[string, string | number | null | false][]} facts
 * @property {string} [anchor] the node that it is drawn beside
 * @property {string} [source]
 * @property {string} [target]
 * @property {number} [mbps]
 */

/** @type {Record<Api.Middlebox['state'], Tone>} */
export const BOX_TONES = { active: 'good', draining: 'warn', standby: 'plain', dead: 'bad', absent: 'bad' };

/** @param {Api.Switch} owner @returns {[string, Tone]} */
export function stateOf({ connected, cutOff }) {
  if (cutOff) return ['cut off', 'bad'];
  return connected ? ['connected', 'good'] : ['disconnected', 'bad'];
}

/** @param {number} utilization @returns {Tone} */
export function loadTone(utilization) {
  if (utilization >= 0.9) return 'bad';
  return utilization >= 0.7 ? 'warn' : 'plain';
}

/** @param {number | undefined} mbps @param {number | null} capacity */
export function loadOf(mbps = 0, capacity = null) {
  if (mbps < IDLE_MBPS) return '';
  return capacity ? `${rate(mbps)} · ${percent(mbps / capacity)}` : rate(mbps);
}

/**
 * Each way to write a port, with the `SWITCH:NUMBER` that answers use.
 * @param {Api.Switch[]} switches @returns {Map<string, string>}
 */
export function canonicalPorts(switches) {
  return new Map(switches.flatMap(({ name, dpid, ports }) => ports.flatMap((port) =>
    [dpid, dpid.replace(/^0+/, ''), name].flatMap((owner) => [port.name, port.number].map((each) =>
      [`${owner}:${each}`, `${name}:${port.number}`])))));
}

/** The ports that hosts may be on. @param {Api.Switch[]} switches */
export function edgePorts(switches) {
  return switches.flatMap(({ name, ports }) =>
    ports.filter((port) => port.role === 'edge' && port.up).map((port) => `${name}:${port.number}`));
}

/** @param {Api.Host} host */
export function addressOf({ ips, mac }) {
  return ips.find((ip) => !ip.includes(':')) ?? ips.find((ip) => !ip.startsWith('fe80')) ?? mac;
}

export class Graph {
  /** @type {Map<string, Part>} Nodes come before their edges. */
  parts = new Map();
  /** @type {Map<string, {edge: string, node: string}>} What each port's cable is, and leads to. */
  cables = new Map();

  /** @param {Api.Network} network */
  constructor({ status, switches, links, hosts, counters }) {
    const ports = [...new Set([...edgePorts(switches), ...hosts.map((host) => host.port)])].sort(naturally);
    this.crowded = switches.length + status.middleboxes.length + ports.length > CROWD;
    [...switches].sort((a, b) => naturally(a.name, b.name)).forEach((owner) => this.#addSwitch(owner));

    const sent = new Map(counters?.links.map((link) => [link.from, link.mbps]));
    links.forEach((link) => this.#addLink(link, sent));

    const canonical = canonicalPorts(switches);
    const taken = new Map(counters?.middleboxes.map((box) => [box.name, box.mbps]));
    status.middleboxes.forEach((box) => this.#addBox(box, canonical, taken.get(box.name)));

    /** @type {Map<string, string[]>} */
    const groups = new Map();
    for (const port of ports.filter((each) => !this.cables.has(each))) {
      const place = this.crowded ? switchOf(port) : port;
      groups.set(place, [...groups.get(place) ?? [], port]);
    }
    groups.forEach((group, place) =>
      this.#addHosts(place, group, hosts.filter((host) => group.includes(host.port))));
  }

  /** @param {Part} part */
  #add(part) {
    this.parts.set(part.id, part);
  }

  /** @param {Api.Switch} owner */
  #addSwitch(owner) {
    const { name, dpid, flows, ports, warnings } = owner;
    const [state, tone] = stateOf(owner);
    this.#add({
      id: `switch ${name}`, kind: 'switch', name, label: tone === 'good' ? name : `${name}\n${state}`,
      tone: tone === 'good' && warnings.length ? 'warn' : tone,
      facts: [['State', state], ['Datapath', dpid], ['Flows', flows.toLocaleString('en')],
        ['Ports', ports.map((port) => `${port.number} ${port.up ? port.role : 'down'}`).join(', ')],
        ['Warnings', warnings.join('; ')]],
    });
  }

  /** @param {Api.Link} link @param {Map<string, number>} sent by the port that it leaves */
  #addLink({ a, b, direct, mbps: capacity }, sent) {
    const [source, target] = [a, b].map((port) => `switch ${switchOf(port)}`);
    if (!this.parts.has(source) || !this.parts.has(target)) return;
    const mbps = Math.max(sent.get(a) ?? 0, sent.get(b) ?? 0);
    const id = `link ${a} ${b}`;
    this.#add({
      id, kind: 'link', name: `${a} – ${b}`, label: loadOf(mbps, capacity), source, target, mbps,
      tone: loadTone(capacity ? mbps / capacity : 0),
      facts: [[`From ${a}`, loadOf(sent.get(a), capacity) || 'idle'],
        [`From ${b}`, loadOf(sent.get(b), capacity) || 'idle'],
        ['Capacity', capacity ? rate(capacity) : 'not declared'],
        ['Cabling', !direct && 'other equipment lies between']],
    });
    this.cables.set(a, { edge: id, node: target }).set(b, { edge: id, node: source });
  }

  /** @param {Api.Middlebox} box @param {Map<string, string>} canonical @param {number} [mbps] */
  #addBox(box, canonical, mbps = 0) {
    const written = box.out ? [box.in, box.out] : [box.in];
    const ports = written.map((port) => canonical.get(port) ?? port)
      .filter((port) => this.parts.has(`switch ${switchOf(port)}`));
    if (ports.length === 0) return;
    const id = `box ${box.name}`;
    const load = loadOf(mbps, box.mbps);
    const busy = box.state === 'active' && loadTone(box.mbps ? mbps / box.mbps : 0) !== 'plain';
    const note = box.state === 'active' ? (busy || !this.crowded) && load : box.state;
    this.#add({
      id, kind: 'box', name: box.name, label: note ? `${box.name}\n${note}` : box.name,
      tone: busy ? 'warn' : BOX_TONES[box.state], anchor: `switch ${switchOf(ports[0])}`,
      facts: [['Type', box.type], ['About', box.description], ['State', box.state],
        ['Health', `${box.health.state} (${box.health.check}) ${box.health.cause}`],
        ['Ports', written.join(' → ')], ['Load', load || 'idle']],
    });
    ports.forEach((port) => this.#addCable(id, [port], mbps));
  }

  /** @param {string} place @param {string[]} ports @param {Api.Host[]} hosts */
  #addHosts(place, ports, hosts) {
    const anchor = `switch ${switchOf(ports[0])}`;
    if (!this.parts.has(anchor)) return;
    const id = `hosts ${place}`;
    const who = hosts.length === 1 ? addressOf(hosts[0]) : count(hosts.length, 'host');
    const lines = [hosts.length > 0 && who, !this.crowded && place].filter(Boolean);
    this.#add({
      id, kind: 'hosts', name: `${who} on ${place}`, label: lines.join('\n'), tone: 'plain', anchor,
      facts: hosts.map((host) => [host.port, [host.mac, ...host.ips].join(' ')]),
    });
    this.#addCable(id, ports, 0);
  }

  /** @param {string} target @param {string[]} ports @param {number} mbps */
  #addCable(target, ports, mbps) {
    const id = `cable ${ports[0]} ${target}`;
    const source = `switch ${switchOf(ports[0])}`;
    this.#add({ id, kind: 'cable', name: ports[0], label: '', tone: 'plain', facts: [], source, target, mbps });
    ports.forEach((port) => this.cables.set(port, { edge: id, node: target }));
  }
}
