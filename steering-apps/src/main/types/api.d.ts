// The parts of the REST API's answers that the page reads. openapi.json has them in full.
declare namespace Api {
  type Hop = string | { type: string; on?: Branches; onReply?: Branches };
  type Branches = Record<string, string | Hop[]>;

  interface Policy {
    name?: string;
    description?: string;
    from?: string | string[];
    match?: Record<string, unknown>;
    via?: Hop[];
    action?: string;
    priority?: number;
    [other: string]: unknown;
  }

  interface Document {
    default?: string;
    locations?: { name: string; ports?: string[]; macs?: string[]; vlans?: number[] }[];
    types?: { name: string }[];
    middleboxes?: { name: string; type: string; [other: string]: unknown }[];
    policies?: Policy[];
    [other: string]: unknown;
  }

  interface Finding {
    kind: string;
    severity: 'error' | 'warning';
    message: string;
    policies: string[];
    example?: string | null;
    line?: number | null;
    column?: number | null;
  }

  interface Plan {
    findings: Finding[];
    changes: { policies: string[]; example: string; from: string; to: string; method: string; pauseMs: number }[];
    vlans: Record<string, number[]>;
  }

  interface Applied { version: number; changed: boolean }
  interface Version { version: number; time: string; summary: string; current: boolean }
  interface Event { id: number; time: string; kind: string; subject: string; message: string }

  interface Switch {
    name: string;
    dpid: string;
    connected: boolean;
    cutOff: boolean;
    flows: number;
    ports: { number: number; name: string; up: boolean; role: string }[];
    warnings: string[];
  }

  interface Link { a: string; b: string; direct: boolean; mbps: number | null }
  interface Host { mac: string; port: string; ips: string[] }

  interface Middlebox {
    name: string;
    description: string;
    type: string;
    in: string;
    out: string | null;
    ip: string | null;
    weight: number;
    mbps: number | null;
    state: 'active' | 'draining' | 'standby' | 'dead' | 'absent';
    health: { check: string; state: string; cause: string; since: string | null };
  }

  interface Load {
    balance: 'static' | 'load';
    utilization: number;
    bottleneck: string | null;
    rebalanced: number;
    gain: number;
    waiting: string | null;
    lastChange: { time: string; cause: string; demands: number; done: { moved: number } } | null;
  }

  interface Status {
    version: number;
    encap: string;
    rollout: string | null;
    kept: { version: number; until: string } | null;
    counts: Record<'switches' | 'connected' | 'links' | 'hosts' | 'policies' | 'middleboxes', number>;
    warnings: string[];
    middleboxes: Middlebox[];
    load: Load | null;
    reactions: { inForce: number; trouble: string | null };
  }

  interface Reaction {
    id: number;
    reaction: string;
    scope: string;
    traffic: string;
    effect: string;
    state: string;
    message: string;
    until: string | null;
  }

  interface Count { packets: number; bytes: number; mbps: number }

  interface Counters {
    policies: (Count & { name: string })[];
    middleboxes: (Count & { name: string })[];
    links: (Count & { from: string; to: string })[];
    drops: (Count & { reason: string; description: string })[];
  }

  interface Audit {
    clean: boolean;
    switches: {
      name: string;
      problem: string | null;
      flows: number;
      missing: number;
      changed: number;
      foreign: number;
      policies: string[];
      everyPolicy: boolean;
    }[];
  }

  interface Probe { from: string; packet: string; to?: string; mac?: string; vlan?: number }

  interface Waypoint {
    kind: 'switch' | 'middlebox' | 'tap' | 'host' | 'flood';
    name: string;
    in: string | null;
    out: string | null;
    certain: boolean;
  }

  interface Leg {
    outcome: 'delivered' | 'dropped';
    hops: {
      type: string;
      instances: string[];
      instance: string | null;
      branches: { context: string; via: string[]; outcome: string }[];
    }[];
    path: Waypoint[];
    drop: { at: string; port: string; reason: string; description: string } | null;
  }

  interface Trace extends Leg {
    policy: string | null;
    beaten: string[];
    reason: string;
    back: Leg | null;
  }

  /** Not one answer, but the latest of each. */
  interface Network {
    status: Status;
    switches: Switch[];
    links: Link[];
    hosts: Host[];
    reactions: Reaction[];
    counters: Counters | null;
  }
}
