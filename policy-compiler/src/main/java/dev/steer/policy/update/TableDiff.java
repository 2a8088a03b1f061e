package dev.steer.policy.update;

import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Splice;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.IngressPartition;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The traffic that two tables treat differently. Rules that both have are in the same order in
 * both, so one of a packet's two winners must be an edited rule, and the search starts from those.
 */
final class TableDiff {
  private final Version old;
  private final Version next;
  private final List<ReclassifiedRegion> moves = new ArrayList<>();

  TableDiff(RuleTable oldTable, RuleTable nextTable) {
    IngressPartition ingressClasses =
        new IngressPartition(
            oldTable
                .classifier()
                .ingressClasses()
                .originsWith(nextTable.classifier().ingressClasses()));
    Classifier before = over(oldTable, ingressClasses);
    Classifier after = over(nextTable, ingressClasses);
    List<Ranked> gone = new ArrayList<>();
    List<Ranked> came = new ArrayList<>();
    int shift = 0;
    for (Splice<DirectedPolicy> splice : Splice.byIdentity(before.order(), after.order())) {
      int at = splice.at();
      gone.addAll(before.entries().subList(at, at + splice.gone().size()));
      came.addAll(after.entries().subList(at + shift, at + shift + splice.came().size()));
      shift += splice.came().size() - splice.gone().size();
    }
    gone.add(before.entries().get(before.order().size()));
    came.add(after.entries().get(after.order().size()));
    List<Splice<Identity>> edits = Splice.between(Identity.all(gone), Identity.all(came));
    Set<Identity> left = new HashSet<>(Splice.allGone(edits));
    Set<Identity> arrived = new HashSet<>(Splice.allCame(edits));
    old = new Version(before, after, only(Splice.allGone(edits), arrived));
    next = new Version(after, before, only(Splice.allCame(edits), left));
    for (Ranked from : old.edited) {
      old.counterparts(from).forEach(to -> add(from, to));
    }
    Set<Integer> done = new HashSet<>();
    old.edited.forEach(from -> done.add(from.rank()));
    for (Ranked to : next.edited) {
      for (Ranked from : next.counterparts(to)) {
        if (!done.contains(from.rank())) {
          add(from, to);
        }
      }
    }
    moves.sort(
        Comparator.comparingInt((ReclassifiedRegion move) -> move.to().rank())
            .thenComparingInt(move -> move.from().rank()));
  }

  List<ReclassifiedRegion> moves() {
    return moves;
  }

  /** The old table, over ingress classes that are fine enough for both. */
  Classifier old() {
    return old.own;
  }

  /** The new table, over ingress classes that are fine enough for both. */
  Classifier next() {
    return next.own;
  }

  private void add(Ranked from, Ranked to) {
    if (to.rank() < old.reach(from) && from.rank() < next.reach(to)) {
      Region traffic = old.own.won(from).and(next.own.won(to));
      traffic
          .example()
          .ifPresent(packet -> moves.add(new ReclassifiedRegion(from, to, traffic, packet)));
    }
  }

  private static List<Ranked> only(List<Identity> entries, Set<Identity> except) {
    return entries.stream().filter(it -> !except.contains(it)).map(Identity::entry).toList();
  }

  private static Classifier over(RuleTable table, IngressPartition ingressClasses) {
    Classifier own = table.classifier();
    return table.ingressClasses().equals(ingressClasses.all())
        ? own
        : new Classifier(own.order(), table.otherwise(), ingressClasses);
  }

  /** One table, seen against the other. */
  private static final class Version {
    final Classifier own;
    final Classifier other;
    final List<Ranked> edited;
    private final Map<Integer, Integer> reaches = new HashMap<>();

    Version(Classifier own, Classifier other, List<Ranked> edited) {
      this.own = own;
      this.other = other;
      this.edited = edited;
    }

    /** The other table's entries that might give some of this one's packets another step. */
    List<Ranked> counterparts(Ranked entry) {
      return other.index().others(entry.spaces(), entry.step(), 0, reach(entry));
    }

    /** The rank in the other table from which on nothing can win any of this entry's packets. */
    int reach(Ranked entry) {
      return reaches.computeIfAbsent(
          entry.rank(),
          rank ->
              Region.of(entry.spaces())
                  .example()
                  .map(
                      packet ->
                          other.index().first(packet, other.entries().size(), e -> e.covers(entry)))
                  .map(cover -> cover.rank() + 1)
                  .orElse(0));
    }
  }

  /** An entry, compared by what it does and not by its rank. */
  private record Identity(Ranked entry) {
    static List<Identity> all(List<Ranked> entries) {
      return entries.stream().map(Identity::new).toList();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Identity that
          && entry.policy().equals(that.entry.policy())
          && entry.directed().reverse() == that.entry.directed().reverse()
          && entry.directed().priority() == that.entry.directed().priority()
          && entry.spaces().equals(that.entry.spaces())
          && entry.extent().equals(that.entry.extent())
          && entry.step().equals(that.entry.step());
    }

    @Override
    public int hashCode() {
      return entry.policy().hashCode();
    }
  }
}
