package dev.steer.policy.table;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Selector;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Rules in order of precedence, then the default, and the packets that each of them gets. */
public final class Classifier {
  private static final int MAX_PIECES = 1_000;

  private final IngressPartition ingressClasses;
  private final Entries entries;
  private final DirectedPolicy[] order;
  private final HeaderSpaceIndex<Ranked> index;

  /** Takes rules that are sorted by {@link DirectedPolicy#precedence}. */
  public Classifier(
      List<DirectedPolicy> directedPolicies, Step otherwise, IngressPartition ingressClasses) {
    this.ingressClasses = ingressClasses;
    Map<Origin, Ranges> known = new IdentityHashMap<>();
    List<Ranked> ranked = new ArrayList<>();
    for (DirectedPolicy directed : directedPolicies) {
      ranked.add(ranked(ranked.size(), directed, ingressClasses, known));
    }
    List<HeaderSpace> all = HeaderSpaces.of(Selector.ALL);
    Origin any = Origin.ANY_HOST;
    DirectedPolicy rest =
        new DirectedPolicy(
            "", false, Integer.MIN_VALUE, any, any, Selector.ALL, all, otherwise, null);
    ranked.add(new Ranked(ranked.size(), rest, Ranges.ALL, all, all));
    entries = new Entries(ranked.toArray(Ranked[]::new));
    order = directedPolicies.toArray(DirectedPolicy[]::new);
    index = new HeaderSpaceIndex<>(entries, Ranked::spaces, Ranked::step);
  }

  private Classifier(
      IngressPartition ingressClasses,
      Entries entries,
      DirectedPolicy[] order,
      HeaderSpaceIndex<Ranked> index) {
    this.order = order;
    this.ingressClasses = ingressClasses;
    this.entries = entries;
    this.index = index;
  }

  /**
   * A classifier after an edit.
   *
   * @param touched the ranks of the rules that are new, or overlap one that came or went
   */
  public record Amended(Classifier classifier, Reranking moves, BitSet touched) {}

  /**
   * Without some rules and with others, over ingress classes that equal the present ones. A
   * policy's rules go or stay together, and those that go need only equal the ones that are here.
   */
  public Amended amended(
      List<DirectedPolicy> gone, List<DirectedPolicy> fresh, IngressPartition same) {
    Comparator<DirectedPolicy> precedence = DirectedPolicy.precedence(same);
    BitSet leaving = new BitSet();
    for (DirectedPolicy directed : gone) {
      leaving.set(leaving.nextClearBit(place(directed, precedence)));
    }
    // Only rules of one policy tie, and a stable sort keeps their order.
    List<DirectedPolicy> sorted = fresh.stream().sorted(precedence).toList();
    int[] places = sorted.stream().mapToInt(directed -> place(directed, precedence)).toArray();
    Reranking moves = new Reranking(entries.size(), leaving, places);
    Ranked[] next = moves.carry(entries.all);
    DirectedPolicy[] nextOrder = moves.carry(order);
    List<Ranked> edited = new ArrayList<>(leaving.stream().mapToObj(entries::get).toList());
    Map<Origin, Ranges> known = new IdentityHashMap<>();
    int rank = -1;
    for (DirectedPolicy directed : sorted) {
      rank = moves.added().nextSetBit(rank + 1);
      nextOrder[rank] = directed;
      next[rank] = ranked(rank, directed, same, known);
      edited.add(next[rank]);
    }
    Entries all = new Entries(next);
    HeaderSpaceIndex<Ranked> amended = index.amended(all, moves.ranks(), moves.added());
    BitSet touched = (BitSet) moves.added().clone();
    for (Ranked entry : edited) {
      amended.meeting(entry.spaces).forEach(other -> touched.set(other.rank));
    }
    touched.clear(all.size() - 1);
    return new Amended(new Classifier(same, all, nextOrder, amended), moves, touched);
  }

  /** The rank of the first rule that does not precede this one. */
  private int place(DirectedPolicy directed, Comparator<DirectedPolicy> precedence) {
    return ~Arrays.binarySearch(
        order, directed, (own, it) -> precedence.compare(own, it) < 0 ? -1 : 1);
  }

  private static Ranked ranked(
      int rank,
      DirectedPolicy directed,
      IngressPartition ingressClasses,
      Map<Origin, Ranges> known) {
    Ranges from = known.computeIfAbsent(directed.from(), ingressClasses::rangesOf);
    Ranges whole = known.computeIfAbsent(directed.whole(), ingressClasses::rangesOf);
    List<HeaderSpace> spaces = spaces(directed, from);
    return new Ranked(
        rank, directed, from, spaces, whole.equals(from) ? spaces : spaces(directed, whole));
  }

  private static List<HeaderSpace> spaces(DirectedPolicy directed, Ranges from) {
    HeaderSpace[] spaces = new HeaderSpace[from.isEmpty() ? 0 : directed.headers().size()];
    Arrays.setAll(spaces, i -> directed.headers().get(i).with(Axis.INGRESS, from));
    return List.of(spaces);
  }

  public IngressPartition ingressClasses() {
    return ingressClasses;
  }

  /** The ingress class of an example packet. */
  public IngressClass ingressClassOf(HeaderSpace packet, Axis axis) {
    return ingressClasses.all().get(packet.number(axis));
  }

  /** The rules, then the default. */
  public List<Ranked> entries() {
    return entries;
  }

  /** The rules alone. */
  public List<Ranked> directedPolicies() {
    return entries.subList(0, entries.size() - 1);
  }

  /** The same without their ranks. An edit keeps the objects of those that it leaves alone. */
  public List<DirectedPolicy> order() {
    return Collections.unmodifiableList(Arrays.asList(order));
  }

  /** The entries, with their steps as outcomes. */
  public HeaderSpaceIndex<Ranked> index() {
    return index;
  }

  /** The first entry that matches a packet. */
  public Ranked winner(HeaderSpace packet) {
    return Objects.requireNonNull(index.first(packet, entries.size(), entry -> true));
  }

  /** The packets that policies govern and that this entry is the first to match. */
  public Region won(Ranked entry) {
    return without(entry, packet -> index.first(packet, entry.rank, earlier -> true));
  }

  /** The packets that policies govern and on which no rule beats this one. */
  public Region unbeaten(Ranked entry) {
    return without(entry, packet -> index.first(packet, entry.rank, it -> it.beats(entry)));
  }

  /** Whether there are none. No example is shown, so it does not matter who takes each packet. */
  public boolean isBeaten(Ranked entry) {
    return without(entry, packet -> index.any(packet, entry.rank, it -> it.beats(entry)))
        .example()
        .isEmpty();
  }

  /**
   * The rule's packets less those that earlier rules treat differently. Once that takes very many
   * spaces, the rest of those packets are left in.
   */
  public List<HeaderSpace> pieces(Ranked entry) {
    List<HeaderSpace> pieces = entry.spaces();
    for (Ranked earlier : index.others(entry.spaces(), entry.step(), 0, entry.rank())) {
      for (HeaderSpace hole :
          pieces.size() < MAX_PIECES ? earlier.spaces() : List.<HeaderSpace>of()) {
        pieces =
            pieces.stream()
                .flatMap(space -> (space.meets(hole) ? space.minus(hole) : List.of(space)).stream())
                .toList();
      }
    }
    return pieces;
  }

  private static Region without(Ranked entry, Function<HeaderSpace, @Nullable Ranked> takers) {
    return new Region(
        entry.spaces,
        packet -> {
          Ranked taker = takers.apply(packet);
          for (HeaderSpace space : taker == null ? HeaderSpaces.PLAIN_LAN : taker.spaces) {
            if (space.meets(packet)) {
              return space;
            }
          }
          return null;
        });
  }

  /** Entries that an edit has moved are given their new ranks only when they are asked for. */
  private static final class Entries extends AbstractList<Ranked> implements RandomAccess {
    private final Ranked[] all;

    Entries(Ranked[] all) {
      this.all = all;
    }

    @Override
    public Ranked get(int rank) {
      Ranked it = all[rank];
      if (it.rank != rank) {
        it = new Ranked(rank, it.directed, it.ingressClasses, it.spaces, it.extent);
        all[rank] = it;
      }
      return it;
    }

    @Override
    public int size() {
      return all.length;
    }
  }

  /**
   * A rule with its place in the order, and its spaces with the ingress classes filled in.
   *
   * @param extent the spaces with the ingress classes of the whole policy
   */
  public record Ranked(
      int rank,
      DirectedPolicy directed,
      Ranges ingressClasses,
      List<HeaderSpace> spaces,
      List<HeaderSpace> extent) {
    public Step step() {
      return directed.step();
    }

    /** The policy's name, which is empty for the default. */
    public String policy() {
      return directed.policy();
    }

    public boolean isDefault() {
      return directed.policy().isEmpty();
    }

    /** Whether precedence prefers this rule wherever both match. */
    public boolean beats(Ranked other) {
      if (directed.priority() != other.directed.priority()) {
        return directed.priority() > other.directed.priority();
      }
      return contains(other.extent, extent) && !extent.equals(other.extent);
    }

    /**
     * Whether the other comes later, and has an ingress class at which this one cannot take from
     * it.
     */
    public boolean leavesIngressClassesTo(Ranked other) {
      return rank < other.rank && !ingressClasses.contains(other.ingressClasses);
    }

    /** Whether this entry matches every packet that the other does. */
    public boolean covers(Ranked other) {
      return contains(spaces, other.spaces);
    }

    private static boolean contains(List<HeaderSpace> outer, List<HeaderSpace> inner) {
      return inner.stream().allMatch(its -> outer.stream().anyMatch(space -> space.contains(its)));
    }
  }
}
