package dev.steer.policy.headerspace;

import dev.steer.policy.headerspace.Ranges.Block;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix.Family;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;

/**
 * A header space as what a switch can test: for each match field, a list of alternative values with
 * masks. A packet is in the space if it matches one alternative of every field.
 */
public final class Cubes {
  private static final List<MatchField<?>> FIELDS = MatchFields.ALL;
  private static final int PROTO = MatchFields.indexOf(MatchFields.PROTO);

  /** For each field, the one alternative that tests nothing. */
  private static final List<List<MaskedValue>> ANY =
      FIELDS.stream()
          .map(field -> List.of(MaskedValue.prefix(field, FieldValue.BITS, FieldValue.MIN, 0)))
          .toList();

  /** Up to this many, plain matches are kept: a switch looks them up sooner than a conjunction. */
  private static final int FEW = 32;

  private final Family family;
  private final List<List<MaskedValue>> alternatives = new ArrayList<>(FIELDS.size());

  private Cubes(Family family, IntFunction<List<MaskedValue>> ofField) {
    this.family = family;
    for (int field = 0; field < FIELDS.size(); field++) {
      alternatives.add(ofField.apply(field));
    }
  }

  public static Cubes of(HeaderSpace space) {
    Family family = HeaderSpaces.family(space);
    return new Cubes(
        family, field -> alternatives(field, family, space.side(Axis.FIRST_FIELD + field)));
  }

  /**
   * The flows of a pattern for one ingress class.
   *
   * @param repeated how many of them each further class needs again
   */
  public record Size(long flows, long repeated) {
    public long from(int classes) {
      return flows + repeated * (classes - 1);
    }
  }

  /** The size of the space's {@link #pattern}, in a time that does not depend on that size. */
  public static Size size(HeaderSpace space) {
    Family family = HeaderSpaces.family(space);
    long[] counts = new long[FIELDS.size()];
    for (int field = 0; field < counts.length; field++) {
      Ranges values = space.side(Axis.FIRST_FIELD + field);
      counts[field] =
          FIELDS.get(field).isMaskable()
              ? values.blockCount()
              : alternatives(field, family, values).size();
    }
    List<Clause> clauses = clauses(family, counts);
    return clauses.isEmpty()
        ? new Size((long) product(counts), (long) product(counts))
        : new Size(flows(clauses), clauses.get(0).size);
  }

  /** Whether every fragment shows what is tested. */
  public boolean appliesToFragments() {
    for (int field = 0; field < FIELDS.size(); field++) {
      if (!FIELDS.get(field).isInEveryFragment(family)
          && !alternatives.get(field).get(0).isWildcard()) {
        return false;
      }
    }
    return true;
  }

  /** The fragments of every datagram that might match. */
  public Cubes fragments() {
    return new Cubes(
        family,
        field -> (FIELDS.get(field).isInEveryFragment(family) ? alternatives : ANY).get(field));
  }

  /** Every combination, unless a conjunction takes fewer than half as many flows. */
  public MatchPattern pattern() {
    long[] counts = new long[FIELDS.size()];
    Arrays.setAll(counts, field -> alternatives.get(field).size());
    List<Clause> clauses = clauses(family, counts);
    return new MatchPattern(
        clauses.isEmpty()
            ? List.of(all())
            : clauses.stream().map(clause -> clause(clause.field).all()).toList());
  }

  /** The part of a conjunction that lists one field's alternatives, in that many flows. */
  private record Clause(int field, long size) {}

  /**
   * A clause for each field that has several alternatives, shortest first; none if a conjunction
   * does not pay. A field that needs its protocol lists the protocols too, which then need no
   * clause.
   */
  private static List<Clause> clauses(Family family, long[] counts) {
    if (product(counts) <= FEW) {
      return List.of();
    }
    List<Clause> clauses = new ArrayList<>();
    boolean protocolsListed = counts[PROTO] == 1;
    for (int field = 0; field < counts.length; field++) {
      if (field != PROTO && counts[field] > 1) {
        boolean listsProtocols = needsProtocol(field, family);
        clauses.add(new Clause(field, counts[field] * (listsProtocols ? counts[PROTO] : 1)));
        protocolsListed |= listsProtocols;
      }
    }
    if (!protocolsListed) {
      clauses.add(new Clause(PROTO, counts[PROTO]));
    }
    clauses.sort(Comparator.comparingLong(Clause::size));
    return product(counts) > 2 * flows(clauses) ? clauses : List.of();
  }

  /**
   * The cubes of one field's clause. They also test each field that has a single alternative, where
   * they can, so that few rules share a flow.
   */
  private Cubes clause(int listed) {
    boolean testsProtocol =
        listed == PROTO || needsProtocol(listed, family) || alternatives.get(PROTO).size() == 1;
    return new Cubes(
        family,
        field -> {
          boolean single = alternatives.get(field).size() == 1;
          boolean tested =
              field == PROTO
                  ? testsProtocol
                  : field == listed || (single && (testsProtocol || !needsProtocol(field, family)));
          return (tested ? alternatives : ANY).get(field);
        });
  }

  private static boolean needsProtocol(int field, Family family) {
    return !FIELDS.get(field).protocols(family).isEmpty();
  }

  private static long flows(List<Clause> clauses) {
    return clauses.stream().mapToLong(Clause::size).sum() + 1;
  }

  /** The number of combinations, which may be more than a long holds. */
  private static double product(long[] counts) {
    double product = 1;
    for (long count : counts) {
      product *= (double) count;
    }
    return product;
  }

  private List<Cube> all() {
    List<Cube> cubes = new ArrayList<>();
    combine(0, new ArrayList<>(), cubes);
    return List.copyOf(cubes);
  }

  private void combine(int field, List<MaskedValue> tests, List<Cube> cubes) {
    if (field == FIELDS.size()) {
      cubes.add(new Cube(family, List.copyOf(tests)));
    } else if (alternatives.get(field).get(0).isWildcard()) {
      combine(field + 1, tests, cubes);
    } else {
      for (MaskedValue test : alternatives.get(field)) {
        tests.add(test);
        combine(field + 1, tests, cubes);
        tests.remove(tests.size() - 1);
      }
    }
  }

  /** Prefixes of the values, or each value in turn for a field that takes no mask. */
  private static List<MaskedValue> alternatives(int index, Family family, Ranges values) {
    if (values.equals(Ranges.ALL)) {
      return ANY.get(index);
    }
    MatchField<?> field = FIELDS.get(index);
    int bits = field.bits(family);
    List<MaskedValue> tests = new ArrayList<>(1);
    for (Block block : values.blocks()) {
      if (field.isMaskable() || block.length() == bits) {
        tests.add(MaskedValue.prefix(field, bits, block.first(), block.length()));
      } else {
        for (int i = 0; i < 1 << (bits - block.length()); i++) {
          FieldValue value = FieldValue.of(block.first().number(bits) + i, bits);
          tests.add(MaskedValue.prefix(field, bits, value, bits));
        }
      }
    }
    return tests;
  }
}
