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

/** Claims in order of precedence, then the default, and the packets that each of them gets. */
public final class Classifier {
  private static final int MAX_PIECES = 1_000;

  private final IngressPartition starts;
  private final Entries entries;
  private final DirectedPolicy[] order;
  private final HeaderSpaceIndex<Ranked> index;

  /** Takes claims that are sorted by {@link DirectedPolicy#precedence}. */
  public Classifier(List<DirectedPolicy> claims, Step otherwise, IngressPartition starts) {
    this.starts = starts;
    Map<Origin, Ranges> known = new IdentityHashMap<>();
    List<Ranked> ranked = new ArrayList<>();
    for (DirectedPolicy claim : claims) {
      ranked.add(ranked(ranked.size(), claim, starts, known));
    }
    List<HeaderSpace> all = HeaderSpaces.of(Selector.ALL);
    Origin any = Origin.ANY_HOST;
    DirectedPolicy rest =
        new DirectedPolicy(
            "", false, Integer.MIN_VALUE, any, any, Selector.ALL, all, otherwise, null);
    ranked.add(new Ranked(ranked.size(), rest, Ranges.ALL, all, all));
    entries = new Entries(ranked.toArray(Ranked[]::new));
    order = claims.toArray(DirectedPolicy[]::new);
    index = new HeaderSpaceIndex<>(entries, Ranked::boxes, Ranked::step);
  }

  private Classifier(
      IngressPartition starts,
      Entries entries,
      DirectedPolicy[] order,
      HeaderSpaceIndex<Ranked> index) {
    this.order = order;
    this.starts = starts;
    this.entries = entries;
    this.index = index;
  }

  /**
   * A classifier after an edit.
   *
   * @param touched the ranks of the claims that are new, or overlap one that came or went
   */
  public record Amended(Classifier classifier, Reranking moves, BitSet touched) {}

  /**
   * Without some claims and with others, over start classes that equal the present ones. A policy's
   * claims go or stay together, and those that go need only equal the ones that are here.
   */
  public Amended amended(
      List<DirectedPolicy> gone, List<DirectedPolicy> fresh, IngressPartition same) {
    Comparator<DirectedPolicy> precedence = DirectedPolicy.precedence(same);
    BitSet leaving = new BitSet();
    for (DirectedPolicy claim : gone) {
      leaving.set(leaving.nextClearBit(place(claim, precedence)));
    }
    // Only claims of one policy tie, and a stable sort keeps their order.
    List<DirectedPolicy> sorted = fresh.stream().sorted(precedence).toList();
    int[] places = sorted.stream().mapToInt(claim -> place(claim, precedence)).toArray();
    Reranking moves = new Reranking(entries.size(), leaving, places);
    Ranked[] next = moves.carry(entries.all);
    DirectedPolicy[] nextOrder = moves.carry(order);
    List<Ranked> edited = new ArrayList<>(leaving.stream().mapToObj(entries::get).toList());
    Map<Origin, Ranges> known = new IdentityHashMap<>();
    int rank = -1;
    for (DirectedPolicy claim : sorted) {
      rank = moves.added().nextSetBit(rank + 1);
      nextOrder[rank] = claim;
      next[rank] = ranked(rank, claim, same, known);
      edited.add(next[rank]);
    }
    Entries all = new Entries(next);
    HeaderSpaceIndex<Ranked> amended = index.amended(all, moves.ranks(), moves.added());
    BitSet touched = (BitSet) moves.added().clone();
    for (Ranked entry : edited) {
      amended.meeting(entry.boxes).forEach(other -> touched.set(other.rank));
    }
    touched.clear(all.size() - 1);
    return new Amended(new Classifier(same, all, nextOrder, amended), moves, touched);
  }

  /** The rank of the first claim that does not precede this one. */
  private int place(DirectedPolicy claim, Comparator<DirectedPolicy> precedence) {
    return ~Arrays.binarySearch(
        order, claim, (own, it) -> precedence.compare(own, it) < 0 ? -1 : 1);
  }

  private static Ranked ranked(
      int rank, DirectedPolicy claim, IngressPartition starts, Map<Origin, Ranges> known) {
    Ranges from = known.computeIfAbsent(claim.from(), starts::rangesOf);
    Ranges whole = known.computeIfAbsent(claim.whole(), starts::rangesOf);
    List<HeaderSpace> boxes = boxes(claim, from);
    return new Ranked(rank, claim, from, boxes, whole.equals(from) ? boxes : boxes(claim, whole));
  }

  private static List<HeaderSpace> boxes(DirectedPolicy claim, Ranges from) {
    HeaderSpace[] boxes = new HeaderSpace[from.isEmpty() ? 0 : claim.headers().size()];
    Arrays.setAll(boxes, i -> claim.headers().get(i).with(Axis.START, from));
    return List.of(boxes);
  }

  public IngressPartition starts() {
    return starts;
  }

  /** The start of an example packet. */
  public IngressClass startOf(HeaderSpace packet, Axis axis) {
    return starts.all().get(packet.number(axis));
  }

  /** The claims, then the default. */
  public List<Ranked> entries() {
    return entries;
  }

  /** The claims alone. */
  public List<Ranked> claims() {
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

  /** The packets that policies govern and on which no claim beats this one. */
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
   * The claim's packets less those that earlier claims treat differently. Once that takes very many
   * boxes, the rest of those packets are left in.
   */
  public List<HeaderSpace> pieces(Ranked entry) {
    List<HeaderSpace> pieces = entry.boxes();
    for (Ranked earlier : index.others(entry.boxes(), entry.step(), 0, entry.rank())) {
      for (HeaderSpace hole :
          pieces.size() < MAX_PIECES ? earlier.boxes() : List.<HeaderSpace>of()) {
        pieces =
            pieces.stream()
                .flatMap(box -> (box.meets(hole) ? box.minus(hole) : List.of(box)).stream())
                .toList();
      }
    }
    return pieces;
  }

  private static Region without(Ranked entry, Function<HeaderSpace, @Nullable Ranked> takers) {
    return new Region(
        entry.boxes,
        packet -> {
          Ranked taker = takers.apply(packet);
          for (HeaderSpace box : taker == null ? HeaderSpaces.PLAIN_LAN : taker.boxes) {
            if (box.meets(packet)) {
              return box;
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
        it = new Ranked(rank, it.claim, it.starts, it.boxes, it.extent);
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
   * A claim with its place in the order, and its boxes with the starts filled in.
   *
   * @param extent the boxes with the starts of the whole policy
   */
  public record Ranked(
      int rank,
      DirectedPolicy claim,
      Ranges starts,
      List<HeaderSpace> boxes,
      List<HeaderSpace> extent) {
    public Step step() {
      return claim.step();
    }

    /** The policy's name, which is empty for the default. */
    public String policy() {
      return claim.policy();
    }

    public boolean isDefault() {
      return claim.policy().isEmpty();
    }

    /** Whether precedence prefers this claim wherever both match. */
    public boolean beats(Ranked other) {
      if (claim.priority() != other.claim.priority()) {
        return claim.priority() > other.claim.priority();
      }
      return contains(other.extent, extent) && !extent.equals(other.extent);
    }

    /** Whether the other comes later, and has a start at which this one cannot take from it. */
    public boolean leavesStartsTo(Ranked other) {
      return rank < other.rank && !starts.contains(other.starts);
    }

    /** Whether this entry matches every packet that the other does. */
    public boolean covers(Ranked other) {
      return contains(boxes, other.boxes);
    }

    private static boolean contains(List<HeaderSpace> outer, List<HeaderSpace> inner) {
      return inner.stream().allMatch(its -> outer.stream().anyMatch(box -> box.contains(its)));
    }
  }
}
