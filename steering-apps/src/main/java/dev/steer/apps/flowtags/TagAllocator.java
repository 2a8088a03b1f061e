package dev.steer.apps.flowtags;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.Tag.Meaning;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.policy.model.Names;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Hands out tags and takes them back. A value keeps one meaning for as long as a box may have it in
 * a cache or a frame may carry it. Times are milliseconds on a clock that never steps.
 *
 * <p>Each hop has one tag that lasts as long as it does, for frames with no context or origin. The
 * others are leased. A tag's lease never outlasts those of the tags that its frames get at later
 * hops, so a sender's number cannot change hands under a frame.
 */
public final class TagAllocator {
  /** A lease is honoured this much longer than a box is told, for frames sent at its very end. */
  private static final long GRACE_MS = 1000;

  private final Map<String, Space> spaces = new TreeMap<>();
  private final Map<Meaning, Lease> leases = new HashMap<>();
  private final OriginNumbers senders = new OriginNumbers();
  private Map<Integer, TagHop> stations = Map.of();
  private @Nullable List<Tag> listed;

  /** Takes up stored tags, which boxes may go on using until the time given. */
  public TagAllocator(List<Tag> stored, long until) {
    for (Tag tag : stored) {
      add(tag, until + GRACE_MS).inherited = true;
    }
  }

  /** Lets boxes go on using the tags that were stored, and are still here, until a later time. */
  public void extendInherited(long until) {
    for (Lease lease : leases.values()) {
      if (lease.inherited) {
        lease.until = Math.max(lease.until, until + GRACE_MS);
      }
    }
  }

  /** Every tag. It stays the same object until one changes. */
  public List<Tag> tags() {
    if (listed == null) {
      listed =
          spaces.values().stream()
              .flatMap(space -> space.leases.values().stream())
              .map(it -> it.tag)
              .toList();
    }
    return listed;
  }

  /** Why these hops could not all be given a tag beside those in use, if they could not. */
  public static Optional<String> shortage(List<Tag> used, Map<Integer, TagHop> stations) {
    TagAllocator trial = new TagAllocator(used, 0);
    trial.stations = stations;
    return trial.shortage(stations.values().stream().map(TagAllocator::standing).toList());
  }

  /** Follows a change of policy, and retires the tags of hops that are gone. */
  public void cover(Map<Integer, TagHop> next, long now) {
    stations = next;
    for (Lease lease : leases.values()) {
      if (!lease.tag.retired() && !next.containsKey(lease.tag.meaning().step())) {
        retire(lease, now);
      }
    }
    for (TagHop station : next.values()) {
      if (shortage(List.of(standing(station))).isEmpty()) {
        lease(standing(station), now);
      }
    }
  }

  /**
   * Retires the tags whose leases are over.
   *
   * @param restMs how long a retired value stays out of use
   */
  public void sweep(long now, long restMs) {
    for (Lease lease : List.copyOf(leases.values())) {
      Meaning meaning = lease.tag.meaning();
      if (lease.tag.retired() && lease.until + restMs < now) {
        leases.remove(meaning);
        space(lease.tag.type()).remove(lease.tag.value());
        senders.release(meaning);
        listed = null;
      } else if (!lease.tag.retired() && lease.until < now && !meaning.standing()) {
        retire(lease, now);
      }
    }
    cover(stations, now);
  }

  /** What a tag means, which stays true until the time given. */
  public Tag consume(String type, int value, long until) {
    Lease lease = space(type).leases.get(value);
    if (lease == null || lease.tag.retired()) {
      throw new Refusal(
          Refusal.Reason.NOT_FOUND,
          "type %s has no tag %d; it has expired or was never given, so drop the frame"
              .formatted(Names.quote(type), value));
    }
    return grant(lease.tag.meaning(), until);
  }

  /**
   * The tag for a frame on its way out of a box.
   *
   * @param came the tag that the frame, or the request that it answers, came in with
   * @param reply whether the box itself answers that request
   * @param origin what to remember of the frame, if this box is the first to rewrite it
   */
  public Tag generate(Tag came, boolean reply, String context, String origin, long until) {
    Meaning before = came.meaning();
    TagHop station = station(before.step());
    if (reply) {
      if (station.back() == 0) {
        throw refused(
            "no reply follows frames with tag " + came.value() + " back through this box");
      }
      station = station(station.back());
    }
    if (!station.ahead().containsKey(context)) {
      throw refused(
          "the policy knows no context %s here, so drop the frame; it knows %s"
              .formatted(Names.quote(context), station.fork().branches().keySet()));
    }
    if (reply || !before.origin().isEmpty() || !station.rewrites() || origin.isEmpty()) {
      return grant(
          new Meaning(
              station.step(), context, reply ? "" : before.origin(), reply ? 0 : before.sender()),
          until);
    }
    return grant(
        new Meaning(station.step(), context, origin, senders.choose(station, origin)), until);
  }

  public TagHop station(int step) {
    return Objects.requireNonNull(stations.get(step));
  }

  /** Leases a tag and those that its frames will need further on: all of them, or none. */
  private Tag grant(Meaning meaning, long until) {
    List<Meaning> needed = new ArrayList<>();
    for (int step : station(meaning.step()).ahead().getOrDefault(meaning.context(), List.of())) {
      needed.add(new Meaning(step, "", meaning.origin(), meaning.sender()));
    }
    needed.add(meaning);
    shortage(needed)
        .ifPresent(
            why -> {
              throw refused(why);
            });
    needed.forEach(each -> lease(each, until + GRACE_MS));
    return lease(meaning, until).tag;
  }

  private Optional<String> shortage(List<Meaning> needed) {
    Map<String, Integer> wanted = new HashMap<>();
    for (Meaning meaning : needed) {
      TagHop station = station(meaning.step());
      int last = station.field().lastTag();
      if (!leases.containsKey(meaning)
          && wanted.merge(station.type(), 1, Integer::sum) > space(station.type()).free(last)) {
        return Optional.of(
            ("out of tags: type %s has room for %d; wait for leases to end, or in its \"tags\""
                    + " choose a wider \"in\", a coarser \"per\" or a shorter \"leaseSeconds\"")
                .formatted(Names.quote(station.type()), last));
      }
    }
    return Optional.empty();
  }

  private Lease lease(Meaning meaning, long until) {
    Lease lease = leases.get(meaning);
    if (lease == null) {
      TagHop station = station(meaning.step());
      int value = space(station.type()).next(station.field().lastTag());
      return add(new Tag(station.type(), value, meaning, false), until);
    }
    if (lease.tag.retired()) {
      mark(lease, false);
    }
    lease.until = Math.max(lease.until, until);
    return lease;
  }

  private Lease add(Tag tag, long until) {
    Lease lease = new Lease(tag, until);
    leases.put(tag.meaning(), lease);
    space(tag.type()).add(lease);
    senders.hold(tag.meaning());
    listed = null;
    return lease;
  }

  private void retire(Lease lease, long now) {
    lease.until = Math.max(lease.until, now);
    mark(lease, true);
  }

  private void mark(Lease lease, boolean retired) {
    lease.tag = new Tag(lease.tag.type(), lease.tag.value(), lease.tag.meaning(), retired);
    listed = null;
  }

  private Space space(String type) {
    return spaces.computeIfAbsent(type, key -> new Space());
  }

  private static Meaning standing(TagHop station) {
    return new Meaning(station.step(), "", "", 0);
  }

  private static Refusal refused(String why) {
    return new Refusal(Refusal.Reason.REFUSED, why);
  }

  private static final class Lease {
    Tag tag;
    long until;
    boolean inherited;

    Lease(Tag tag, long until) {
      this.tag = tag;
      this.until = until;
    }
  }

  /** One type's values. They are handed out in rotation, so that each rests as long as it can. */
  private static final class Space {
    final NavigableMap<Integer, Lease> leases = new TreeMap<>();
    private final BitSet taken = new BitSet();
    private int cursor;

    void add(Lease lease) {
      cursor = lease.tag.value();
      leases.put(cursor, lease);
      taken.set(cursor);
    }

    void remove(int value) {
      leases.remove(value);
      taken.clear(value);
    }

    /** Values above {@code last} are left from when the type had a wider field. */
    int free(int last) {
      return last - leases.size() + leases.tailMap(last, false).size();
    }

    int next(int last) {
      int value = taken.nextClearBit(cursor + 1);
      return value <= last ? value : taken.nextClearBit(1);
    }
  }
}
