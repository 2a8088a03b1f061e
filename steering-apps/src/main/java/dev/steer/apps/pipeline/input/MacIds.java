package dev.steer.apps.pipeline.input;

import dev.steer.apps.deployment.Numbering;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * The numbers by which MACs are restored when they carry a path.
 *
 * @param usable the MACs whose numbers every switch can already turn back
 */
public record MacIds(Numbering numbering, Set<Long> usable) {
  /** The highest number. One above it would let a path look like one of steer's own frames. */
  public static final int LAST = 6000;

  /** Numbers these MACs. Those that are gone keep theirs until the numbers run out. */
  public MacIds covering(Set<Long> macs) {
    Set<String> keys =
        macs.stream().map(Long::toHexString).collect(Collectors.toCollection(TreeSet::new));
    Numbering covered = numbering.including(keys);
    if (!covered.ids().keySet().containsAll(keys)) {
      covered = numbering.retaining(keys).including(keys);
    }
    if (covered.equals(numbering)) {
      return this;
    }
    MacIds next = new MacIds(covered, usable);
    return next.confirming(this, usable);
  }

  /**
   * Makes usable those of the MACs that still have the numbers that {@code installed} gave them.
   */
  public MacIds confirming(MacIds installed, Set<Long> macs) {
    return new MacIds(
        numbering,
        macs.stream()
            .filter(mac -> of(mac) != 0 && of(mac) == installed.of(mac))
            .collect(Collectors.toSet()));
  }

  public Set<Long> macs() {
    return numbering.ids().keySet().stream()
        .map(key -> Long.parseLong(key, 16))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  public int of(long mac) {
    return numbering.of(Long.toHexString(mac));
  }
}
