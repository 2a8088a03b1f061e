package dev.steer.policy.format.rules;

import java.util.ArrayList;
import java.util.List;

/** The addresses and ports that a rule matches. */
record RuleEndpoints(RuleRanges src, RuleRanges dst, RuleRanges srcPort, RuleRanges dstPort) {
  /** The selector's keys, in the order of {@link #fields}. */
  static final List<String> KEYS = List.of("src", "dst", "srcPort", "dstPort");

  List<RuleRanges> fields() {
    return List.of(src, dst, srcPort, dstPort);
  }

  /** The address families that both sides have. */
  RuleRanges families() {
    return src.kinds().and(dst.kinds());
  }

  /**
   * The traffic that starts from the other side.
   *
   * @param apart whether it must leave out what these sides match, which can take several parts
   */
  List<RuleEndpoints> opposite(boolean apart) {
    RuleEndpoints swapped = new RuleEndpoints(dst, src, dstPort, srcPort);
    if (swapped.equals(this)) {
      return List.of();
    } else if (!apart || !src.meets(dst) || !srcPort.meets(dstPort)) {
      return List.of(swapped);
    }
    List<RuleRanges> rest =
        new ArrayList<>(List.of(dst.and(families()), src.and(families()), dstPort, srcPort));
    List<RuleEndpoints> parts = new ArrayList<>();
    for (int i = 0; i < rest.size(); i++) {
      RuleRanges whole = rest.get(i);
      rest.set(i, whole.minus(fields().get(i)));
      RuleEndpoints part = new RuleEndpoints(rest.get(0), rest.get(1), rest.get(2), rest.get(3));
      if (!rest.get(i).isEmpty() && !part.families().isEmpty()) {
        parts.add(part);
      }
      rest.set(i, whole.and(fields().get(i)));
    }
    return parts;
  }
}
