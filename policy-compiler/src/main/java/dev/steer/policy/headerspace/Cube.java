package dev.steer.policy.headerspace;

import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix.Family;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One match that a flow can hold: a value and a mask for each field that it tests. A field that
 * only some protocols have is tested only together with one of them.
 */
public record Cube(Family family, List<MaskedValue> tests) {
  /** The IP protocol, unless any will do. */
  public @Nullable Integer proto() {
    for (MaskedValue test : tests) {
      if (test.field().equals(MatchFields.PROTO)) {
        return (int) test.lo();
      }
    }
    return null;
  }

  /** Whether every fragment shows what is tested. If not, only whole packets may match. */
  public boolean appliesToFragments() {
    for (MaskedValue test : tests) {
      if (!test.field().isInEveryFragment(family)) {
        return false;
      }
    }
    return true;
  }
}
