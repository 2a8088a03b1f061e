/** Keeps the page's picture of the daemon up to date. */

import { Problem, call, followEvents } from './api.js';
import { signIn } from './sign-in.js';

const PERIOD_MS = 2000;
const LEAST_GAP_MS = 200;
const PATIENCE_MS = 10_000;
const KEPT_EVENTS = 1000;
/** A bridge's own port, which is usually unused and down. */
const LOCAL_PORT = 0xfffe;

/** @param {number} ms */
function sleep(ms) {
  return new Promise((resolve) => { setTimeout(resolve, ms); });
}

/** @param {string} path */
function read(path) {
  // Only a leader knows the network, so a member's stored copy would not do.
  return call('GET', path, { headers: { 'Cache-Control': 'no-cache' }, signal: AbortSignal.timeout(PATIENCE_MS) });
}

export class Live {
  /** @type {Api.Network | null} The last that was heard, which stays when the daemon goes. */
  network = null;
  /** @type {Problem | null} Why it is out of date. */
  trouble = null;
  heardAt = 0;
  /** @type {Api.Event[]} Oldest first. */
  events = [];

  #changed;
  #wake = () => {};
  /** @type {AbortController | null} */
  #stream = null;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  start() {
    document.addEventListener('visibilitychange', () => {
      // A browser opens only six connections to one server, so hidden tabs give theirs up.
      if (document.hidden) this.#stream?.abort();
      this.refresh();
    });
    this.#watchNetwork();
    this.#watchCounters();
  }

  /** Looks again now, or as soon as the look in progress has ended. */
  refresh() {
    this.#wake();
  }

  async #watchNetwork() {
    for (;;) {
      const woken = new Promise((resolve) => { this.#wake = () => resolve(null); });
      if (!document.hidden) await this.#look();
      await sleep(LEAST_GAP_MS);
      await Promise.race([woken, sleep(this.network?.status.rollout ? 0 : PERIOD_MS)]);
    }
  }

  async #look() {
    try {
      const status = await read('status');
      const [switches, links, hosts] = await Promise.all(['switches', 'links', 'hosts'].map(read));
      const reactions = status.reactions.inForce ? await read('reactions') : [];
      for (const owner of /** @type {Api.Switch[]} */ (switches)) {
        owner.ports = owner.ports.filter((port) => port.number !== LOCAL_PORT || port.up);
      }
      this.network = { status, switches, links, hosts, reactions, counters: this.network?.counters ?? null };
      this.trouble = null;
      this.heardAt = Date.now();
      if (!this.#stream) this.#listen();
    } catch (error) {
      this.#stream?.abort();
      if (Problem.from(error).status === 401) {
        await signIn();
        this.refresh();
        return;
      }
      this.trouble = Problem.from(error);
    }
    this.#changed();
  }

  /** Counters are read from the switches, so the longer that takes, the less often it is asked. */
  async #watchCounters() {
    for (;;) {
      const started = performance.now();
      if (this.network && !this.trouble && !document.hidden) {
        const counters = await read('counters').catch(() => null);
        this.network = { ...this.network, counters };
        this.#changed();
        await sleep(Math.max(PERIOD_MS, 4 * (performance.now() - started)));
      } else {
        await sleep(LEAST_GAP_MS);
      }
    }
  }

  async #listen() {
    this.#stream = new AbortController();
    await followEvents((events) => {
      // Each stream replays the past, so an event may come twice.
      const all = new Map([...this.events, ...events].map((event) => [`${event.id} ${event.time}`, event]));
      this.events = [...all.values()].slice(-KEPT_EVENTS);
      this.refresh();
    }, this.#stream.signal).catch(Problem.from);
    this.#stream = null;
  }
}
