package dev.steer.apps.deployment;

import java.util.List;
import java.util.random.RandomGenerator;

/**
 * The stamps on conntrack entries. A conntrack entry cannot be changed from outside, so moving on
 * to another generation is how the controller withdraws every one of them.
 *
 * @param edge at the ends of connections
 * @param box at the boxes that they cross
 * @param opaque on a way back that no switch could work out again, and which is therefore withdrawn
 *     only when such a chain changes
 */
public record Generations(Stamp edge, Stamp box, Stamp opaque) {
  /** Never honoured. Zero is the stamp of no conntrack entry at all. */
  public static final int NEVER = 1;

  static final int LAST = (1 << 23) - 1;

  /** The generation that is written, and an earlier one that is still honoured, or NEVER. */
  public record Stamp(int current, int lingering) {
    /** The next generation, with this one still honoured or withdrawn at once. */
    Stamp next(boolean linger) {
      return new Stamp(current == LAST ? NEVER + 1 : current + 1, linger ? current : NEVER);
    }

    Stamp settled() {
      return new Stamp(current, NEVER);
    }

    /** The generations that count. */
    public List<Integer> honoured() {
      return lingering == NEVER ? List.of(current) : List.of(current, lingering);
    }
  }

  /**
   * Starts anywhere, so that conntrack entries left by another store's daemon are not taken for
   * ours.
   */
  static Generations random(RandomGenerator random) {
    Stamp start = new Stamp(random.nextInt(NEVER + 1, LAST + 1), NEVER);
    return new Generations(start, start, start);
  }

  /** Starts anywhere again. Conntrack entries at boxes still serve the frames that are inside. */
  Generations restart(RandomGenerator random) {
    Stamp start = random(random).box;
    return new Generations(start, new Stamp(start.current, box.current), start);
  }

  /** Every connection is classified again; or, if they linger, they can be told from new ones. */
  Generations renewEdges(boolean linger) {
    return new Generations(edge.next(linger), box, opaque);
  }

  /** Conntrack entries at boxes may be overwritten, but still serve the frames that are inside. */
  Generations renewBoxes() {
    return new Generations(edge, box.next(true), opaque);
  }

  Generations settleBoxes() {
    return new Generations(edge, box.settled(), opaque);
  }

  Generations renewOpaque(boolean linger) {
    return new Generations(edge, box, opaque.next(linger));
  }

  Generations settleOpaque() {
    return new Generations(edge, box, opaque.settled());
  }
}
