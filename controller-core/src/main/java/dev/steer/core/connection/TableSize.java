package dev.steer.core.connection;

/**
 * An estimate of how many flows a switch holds, kept across its connections. Open vSwitch says
 * nothing while it gathers a dump, so the time to allow has to be known beforehand.
 */
final class TableSize {
  private static final int BYTES_A_FLOW = 100;
  private static final int FIRST_GUESS = 200_000;
  private static final int MOST = 4_000_000;

  /** A flow is read at least this many times faster than it is written. */
  private static final int READS_A_FLOW_MOD = 4;

  private int wanted;
  private int seen;

  /** The switch is meant to hold this many, and probably does if it was programmed before. */
  synchronized void expect(int flows) {
    wanted = flows;
  }

  /** A dump, of some or all of the flows, was this long. */
  synchronized void dumped(long bytes) {
    seen = (int) Math.min(MOST, Math.max(seen, bytes / BYTES_A_FLOW));
  }

  /** The first dump of a connection did not come in time: the table may be larger than thought. */
  synchronized void timedOut() {
    seen = Math.min(MOST, Math.max(FIRST_GUESS, 2 * Math.max(seen, wanted)));
  }

  /** The work of a dump, in flow-mods. */
  synchronized int dumpWork() {
    return Math.max(wanted, seen) / READS_A_FLOW_MOD;
  }
}
