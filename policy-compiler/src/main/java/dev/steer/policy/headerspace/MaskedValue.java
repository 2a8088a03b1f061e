package dev.steer.policy.headerspace;

import dev.steer.policy.model.MatchField;

/**
 * A test of one field, whose masked bits must equal {@code hi:lo}. A table holds several for each
 * flow, so it is kept small, and shares {@code first} with the header space that it came from.
 *
 * @param bits the field's width
 * @param length how many of the leading bits of {@code first} are tested; 0 tests nothing
 */
public record MaskedValue(MatchField<?> field, short bits, FieldValue first, short length) {
  static MaskedValue prefix(MatchField<?> field, int bits, FieldValue first, int length) {
    return new MaskedValue(field, (short) bits, first, (short) length);
  }

  public long hi() {
    return isWide() ? first.hi() : 0;
  }

  public long lo() {
    return isWide() ? first.lo() : first.number(bits);
  }

  public long maskHi() {
    return isWide() ? mask().hi() : 0;
  }

  public long maskLo() {
    return isWide() ? mask().lo() : mask().number(bits);
  }

  boolean isWildcard() {
    return length == 0;
  }

  private boolean isWide() {
    return bits == FieldValue.BITS;
  }

  private FieldValue mask() {
    FieldValue ignored = FieldValue.MIN.filled(length);
    return new FieldValue(~ignored.hi(), ~ignored.lo());
  }
}
