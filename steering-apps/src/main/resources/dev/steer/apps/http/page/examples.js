/** Finds a packet that shows a policy at work. The page guesses, and the daemon's trace decides. */

import { Problem } from './api.js';
import { edgePorts, canonicalPorts } from './graph.js';
import { trace } from './path-strip.js';
import { listed, switchOf } from './words.js';

const TRIES = 24;

/** @param {string} address */
function toNumber(address) {
  if (!address.includes(':')) return address.split('.').reduce((sum, part) => sum * 256n + BigInt(part), 0n);
  const hex = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [head, tail = []] = hex.split('::').map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail]
    .reduce((sum, part) => sum * 65536n + BigInt(`0x${part}`), 0n);
}

/** @param {bigint} value @param {boolean} v6 */
function toAddress(value, v6) {
  if (!v6) return [24n, 16n, 8n, 0n].map((shift) => value >> shift & 255n).join('.');
  const groups = value.toString(16).padStart(32, '0').match(/.{4}/g) ?? [];
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

/** The first and last number of a prefix. @param {string} prefix */
function span(prefix) {
  const [address, length] = prefix.split('/');
  const bits = address.includes(':') ? 128 : 32;
  const size = 1n << BigInt(bits - Number(length ?? bits));
  return [toNumber(address), toNumber(address) + size - 1n];
}

/** @param {unknown} setting @returns {[wanted: string[], barred: string[]]} */
function sides(setting) {
  const entries = listed(setting);
  return [entries.filter((entry) => !entry.startsWith('!')),
    entries.filter((entry) => entry.startsWith('!')).map((entry) => entry.slice(1))];
}

/** The addresses of one family that fit a setting, known ones first.
 * @param {unknown} setting @param {string[]} known @param {boolean} v6 @param {string} stranger */
function addresses(setting, known, v6, stranger) {
  /** @param {string} address */
  const inFamily = (address) => address.includes(':') === v6;
  const [wanted, barred] = sides(setting).map((side) => side.filter(inFamily).map(span));
  if (setting != null && (sides(setting)[0].length ? wanted : barred).length === 0) return [];
  /** @param {bigint} value @param {bigint[][]} spans */
  const within = (value, spans) => spans.some(([first, last]) => first <= value && value <= last);
  const values = [...known.filter(inFamily).map(toNumber), toNumber(stranger),
    ...wanted.flatMap(([first, last]) => [first + 1n, last - 1n, first]), ...barred.map(([, last]) => last + 2n)];
  return [...new Set(values)]
    .filter((value) => (wanted.length === 0 || within(value, wanted)) && !within(value, barred))
    .map((value) => toAddress(value, v6));
}

/** @param {unknown} setting @param {number[]} usual */
function portNumbers(setting, usual) {
  const [wanted, barred] = sides(setting).map((side) => side.map((range) => range.split('-').map(Number)));
  const edges = barred.flatMap((range) => [range[0] - 1, Math.max(...range) + 1]);
  /** @param {number} port @param {number[][]} ranges */
  const within = (port, ranges) => ranges.some(([first, last = first]) => first <= port && port <= last);
  return [...new Set([...wanted.flat(), ...usual, ...edges])].filter((port) =>
    port >= 0 && port < 65536 && (wanted.length === 0 || within(port, wanted)) && !within(port, barred));
}

/** @param {Api.Policy} policy @param {Api.Document} document @param {Api.Network} network
 * @returns {Omit<Api.Probe, 'packet'>[]} */
function starts({ from = 'any' }, { locations = [] }, { switches, hosts, status }) {
  const anywhere = [...new Set([...hosts.map((host) => host.port), ...edgePorts(switches)])];
  const canonical = canonicalPorts(switches);
  return listed(from).flatMap((name) => {
    const location = locations.find((each) => each.name === name);
    const boxes = status.middleboxes.filter((box) => box.type === name).map((box) => box.out ?? box.in);
    const mac = location?.macs?.[0];
    const home = hosts.find((host) => host.mac === mac)?.port;
    const ports = location ? location.ports ?? (home ? [home] : anywhere)
      : name === 'any' ? anywhere : boxes.length ? boxes : [name];
    return ports.map((port) => ({ from: canonical.get(port) ?? port, mac, vlan: location?.vlans?.[0] }));
  });
}

/** @param {Api.Policy} policy @param {Api.Document} document @param {Api.Network} network */
function guesses(policy, document, network) {
  const { proto, src, dst, srcPort, dstPort } = policy.match ?? {};
  const [wanted, barred] = sides(proto);
  const protocols = wanted.length ? wanted : ['tcp', 'udp', 'icmp'].filter((name) => !barred.includes(name));
  const origins = starts(policy, document, network);
  /** @param {Api.Host[]} hosts */
  const known = (hosts) => hosts.flatMap((host) => host.ips).filter((ip) => !ip.startsWith('fe80'));
  /** @type {Api.Probe[]} */
  const found = [];
  for (let round = 0; round < TRIES && origins.length > 0; round++) {
    /** @template T @param {T[]} choices @param {number} [pace] */
    const pick = (choices, pace = 1) => choices[Math.floor(round / pace) % choices.length];
    const start = pick(origins, 2);
    const senders = network.hosts.filter((host) => host.port === start.from);
    /** A receiver on another switch shows more of the network. @param {Api.Host} host */
    const near = (host) => Number(switchOf(host.port) === switchOf(start.from));
    const receivers = network.hosts.filter((host) => !senders.includes(host)).sort((a, b) => near(a) - near(b));
    const protocol = pick(protocols, 3);
    for (const v6 of [false, true]) {
      const source = pick(addresses(src, known(senders), v6, v6 ? '2001:db8::1' : '192.0.2.1'), 5);
      const target = pick(addresses(dst, known(receivers), v6, v6 ? '2001:db8::2' : '192.0.2.2'));
      if (!source || !target || (!v6 && protocol === 'icmpv6')) continue;
      /** @param {string} address @param {number[]} ports */
      const end = (address, ports) =>
        (['tcp', 'udp'].includes(protocol) ? `${v6 ? `[${address}]` : address}:${pick(ports, 2)}` : address);
      // A host may be known by its MAC alone, and any receiver will do for a policy that names none.
      const to = dst == null && !known(receivers).includes(target) ? receivers[0]?.mac : undefined;
      found.push({ ...start, to, packet: [protocol, end(source, portNumbers(srcPort, [40000])),
        end(target, portNumbers(dstPort, [80, 50000]))].join(' ') });
      break;
    }
  }
  return [...new Map(found.map((probe) => [JSON.stringify(probe), probe])).values()];
}

/**
 * Rejects with a Problem if no guess is this policy's.
 * @param {Api.Policy} policy @param {Api.Document} document in force @param {Api.Network} network
 */
export async function exampleOf(policy, document, network) {
  const winners = new Set();
  for (const probe of guesses(policy, document, network)) {
    const answer = await trace(probe).catch(Problem.from);
    if (answer instanceof Problem) {
      if (answer.status === 400) continue;
      throw answer;
    }
    if (answer.policy === policy.name) return { probe, answer };
    winners.add(answer.policy ?? 'the default');
  }
  throw new Problem(404, winners.size
    ? `The packets tried for ${policy.name} went to ${[...winners].join(', ')}. Trace one of your own.`
    : `The network has no port yet where the traffic of ${policy.name} could start.`);
}
