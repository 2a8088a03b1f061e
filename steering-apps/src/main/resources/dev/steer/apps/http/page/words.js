/** Numbers, times and policies as people read them. */

/** @param {number} amount @param {string} one @param {string} [many] */
export function count(amount, one, many = `${one}s`) {
  return `${amount.toLocaleString('en')} ${amount === 1 ? one : many}`;
}

/** @param {number} mbps */
export function rate(mbps) {
  const [scale, unit] = mbps >= 1000 ? [0.001, 'Gb/s'] : mbps >= 1 ? [1, 'Mb/s'] : [1000, 'kb/s'];
  const scaled = mbps * scale;
  return `${Number(scaled.toFixed(scaled < 10 ? 1 : 0))} ${unit}`;
}

/** @param {number} share */
export function percent(share) {
  return `${Math.round(share * 100)}%`;
}

/** The time of day, with the date unless it is today's. @param {string | number} when */
export function clock(when) {
  const time = new Date(when);
  const hours = time.toLocaleTimeString('en-GB');
  return time.toDateString() === new Date().toDateString()
    ? hours : `${time.toLocaleDateString(undefined, { dateStyle: 'medium' })} ${hours}`;
}

/** Orders s2 before s10. */
export const naturally = new Intl.Collator('en', { numeric: true }).compare;

/** A setting that takes one value or a list, as a list. @param {unknown} value */
export function listed(value) {
  return (value == null ? [] : [value].flat()).map(String);
}

/** A switch's name may have colons in it; a port's number has none. @param {string} port */
export function switchOf(port) {
  return port.slice(0, port.lastIndexOf(':'));
}

/** @param {Api.Hop} hop */
export function typeOf(hop) {
  return typeof hop === 'string' ? hop : hop.type;
}

/** What a hop does beyond crossing its type, such as `on alarm: heavy`. @param {Api.Hop} hop */
export function branches(hop) {
  if (typeof hop === 'string') return [];
  return Object.entries({ on: hop.on, 'on reply': hop.onReply }).flatMap(([when, contexts]) =>
    Object.entries(contexts ?? {}).map(([context, then]) =>
      `${when} ${context}: ${[then].flat().map(typeOf).join(' › ')}`));
}

/** The traffic that a policy selects. @param {Api.Policy} policy */
export function selector({ from, match = {} }) {
  /** @param {unknown} addresses @param {unknown} ports */
  const end = (addresses, ports) =>
    [listed(addresses).join(', '), ports != null && `port ${listed(ports).join(', ')}`]
      .filter(Boolean).join(' ');
  const { proto, src, srcPort, dst, dstPort, ...others } = match;
  const source = end(src, srcPort);
  const target = end(dst, dstPort);
  const implied = (srcPort ?? dstPort) == null ? 'all IP' : 'tcp, udp';
  return [listed(proto).join(', ') || implied, source && `from ${source}`, target && `to ${target}`,
    ...Object.entries(others).map(([key, values]) => `${key} ${listed(values).join(', ')}`),
    from != null && `· starts at ${listed(from).join(', ')}`].filter(Boolean).join(' ');
}
