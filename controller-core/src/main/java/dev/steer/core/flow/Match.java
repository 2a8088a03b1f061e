package dev.steer.core.flow;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The packets that a flow applies to. The form is canonical: the order of the {@code with} calls
 * does not matter. Requiring one bit to be both 0 and 1 throws {@link IllegalArgumentException}.
 */
public final class Match {
  public static final Match ANY = new Match(new Term[0]);

  /** Most terms recur in many flows, and would take most of the memory of a large table. */
  private static final Term[] RECENT = new Term[4096];

  private static final long VLAN_PRESENT = 0x1000;
  private static final long VLAN_PRIORITY = 0xe000;

  /** The condition on one field. No value bit is set outside the mask. */
  public record Term(Field field, long hi, long lo, long maskHi, long maskLo) {
    public boolean exact() {
      return maskHi == field.onesHi() && maskLo == field.onesLo();
    }

    @Override
    public String toString() {
      return field + "=" + hex(hi, lo) + (exact() ? "" : "/" + hex(maskHi, maskLo));
    }

    private static String hex(long hi, long lo) {
      return hi == 0 ? "0x" + Long.toHexString(lo) : String.format("0x%x%016x", hi, lo);
    }
  }

  private final Term[] terms;
  private final int hash;

  private Match(Term[] terms) {
    this.terms = terms;
    long mixed = 0;
    for (Term term : terms) {
      mixed = mix(mixed, term);
    }
    this.hash = (int) mixed;
  }

  private static long mix(long hash, Term term) {
    long mixed = mix(mix(hash, term.field.ordinal() + 1L), term.lo);
    return mix(mix(mix(mixed, term.maskLo), term.hi), term.maskHi);
  }

  private static long mix(long hash, long value) {
    long product = (hash ^ value) * 0x9e3779b97f4a7c15L;
    return product ^ product >>> 32;
  }

  public Match with(Field field, long value) {
    return with(field, 0, value, field.onesHi(), field.onesLo());
  }

  public Match with(Field field, long value, long mask) {
    return with(field, 0, value, 0, mask);
  }

  public Match with(Slice slice, long value) {
    slice.requireFits(value);
    long ones = -1L >>> (64 - slice.bits());
    int by = slice.offset();
    return with(slice.field(), high(value, by), low(value, by), high(ones, by), low(ones, by));
  }

  public Match with(Field field, long hi, long lo, long maskHi, long maskLo) {
    if ((hi & maskHi & ~field.onesHi()) != 0
        || (lo & ~field.onesLo()) != 0 && (lo & maskLo & ~field.onesLo()) != 0
        || maskLo == field.onesLo() && (lo & ~maskLo) != 0) {
      throw new IllegalArgumentException("0x" + Long.toHexString(lo) + " does not fit in " + field);
    }
    Term term =
        new Term(field, hi & maskHi, lo & maskLo, maskHi & field.onesHi(), maskLo & field.onesLo());
    if (term.maskHi == 0 && term.maskLo == 0) {
      return this;
    }
    int at = 0;
    while (at < terms.length && terms[at].field.compareTo(field) < 0) {
      at++;
    }
    boolean merges = at < terms.length && terms[at].field == field;
    int rest = merges ? at + 1 : at;
    Term[] next = Arrays.copyOf(terms, at + 1 + terms.length - rest);
    System.arraycopy(terms, rest, next, at + 1, terms.length - rest);
    next[at] = shared(canonical(merges ? merge(terms[at], term) : term));
    return new Match(next);
  }

  /** An equal term that was made lately, or else this one. Races only cost a copy. */
  private static Term shared(Term term) {
    int slot = (int) mix(0, term) & (RECENT.length - 1);
    Term known = RECENT[slot];
    if (term.equals(known)) {
      return known;
    }
    RECENT[slot] = term;
    return term;
  }

  private static long low(long value, int shift) {
    return shift < 64 ? value << shift : 0;
  }

  private static long high(long value, int shift) {
    if (shift >= 64) {
      return value << (shift - 64);
    }
    return shift == 0 ? 0 : value >>> (64 - shift);
  }

  private static Term merge(Term a, Term b) {
    if (((a.hi ^ b.hi) & a.maskHi & b.maskHi) != 0 || ((a.lo ^ b.lo) & a.maskLo & b.maskLo) != 0) {
      throw new IllegalArgumentException(b + " contradicts " + a);
    }
    return new Term(a.field, a.hi | b.hi, a.lo | b.lo, a.maskHi | b.maskHi, a.maskLo | b.maskLo);
  }

  /** Admits only what a switch can report back as it was given. */
  private static Term canonical(Term term) {
    if (!term.field.maskable() && !term.exact()) {
      throw new IllegalArgumentException(term.field + " cannot be matched in part");
    }
    long priority = term.maskLo & VLAN_PRIORITY;
    if (term.field != Field.VLAN_TCI || priority == 0) {
      return term;
    }
    if (term.lo == 0 && (term.maskLo & VLAN_PRESENT) != 0) {
      return new Term(term.field, 0, 0, 0, term.maskLo & ~VLAN_PRIORITY);
    }
    if (priority != VLAN_PRIORITY || (term.lo & VLAN_PRESENT) == 0) {
      throw new IllegalArgumentException(
          term + ": match the priority whole, and with the bit 0x1000 set");
    }
    return term;
  }

  /** The conditions, prerequisites first. */
  public List<Term> terms() {
    return Collections.unmodifiableList(Arrays.asList(terms));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Match that && hash == that.hash && Arrays.equals(terms, that.terms);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return terms.length == 0
        ? "any"
        : Arrays.stream(terms).map(Term::toString).collect(Collectors.joining(","));
  }
}
