package dev.steer.policy.headerspace;

import dev.steer.policy.model.MatchField;

/** A test of one field, whose masked bits must equal {@code hi:lo}. An empty mask tests nothing. */
public record MaskedValue(MatchField<?> field, long hi, long lo, long maskHi, long maskLo) {
  /** The test for the values that share the first {@code length} bits of {@code first}. */
  static MaskedValue prefix(MatchField<?> field, int bits, FieldValue first, int length) {
    FieldValue ignored = FieldValue.MIN.filled(length);
    FieldValue mask = new FieldValue(~ignored.hi(), ~ignored.lo());
    return bits == FieldValue.BITS
        ? new MaskedValue(field, first.hi(), first.lo(), mask.hi(), mask.lo())
        : new MaskedValue(field, 0, first.number(bits), 0, mask.number(bits));
  }

  boolean isWildcard() {
    return maskHi == 0 && maskLo == 0;
  }
}
