package dev.steer.policy.headerspace;

import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import org.jspecify.annotations.Nullable;

/**
 * One match that a switch can hold. A null protocol, a prefix of length 0 and a mask of 0 each test
 * nothing. Ports are tested only together with TCP or UDP.
 */
public record Cube(
    Family family,
    @Nullable Integer proto,
    Prefix src,
    Prefix dst,
    int srcPort,
    int srcPortMask,
    int dstPort,
    int dstPortMask) {

  /** Whether every fragment shows what is tested. If not, only whole packets may match. */
  public boolean appliesToFragments() {
    return srcPortMask == 0 && dstPortMask == 0 && (family == Family.IPV4 || proto == null);
  }
}
