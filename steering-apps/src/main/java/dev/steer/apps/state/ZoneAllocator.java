package dev.steer.apps.state;

import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.pipeline.ZoneRange;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.core.store.StoreException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Hands out conntrack zones without waiting for the store. After a crash a zone must not pass to
 * another port, along with the rights recorded in it. So spare zones are stored ahead of need, and
 * a daemon that starts passes over those that it finds. Any other zone is used once it is stored.
 */
final class ZoneAllocator {
  static final int SPARES = 256;
  private static final String SPARE = "spare ";

  private final Deque<Integer> spares = new ArrayDeque<>();
  private Numbering all;
  private Numbering stored;
  private Zones usable;
  private boolean stocking;
  private boolean withholding;
  private boolean stale = true;

  ZoneAllocator(Numbering stored) {
    this.stored = stored;
    all = stored;
    usable = new Zones(stored);
  }

  /**
   * Takes back the zones outside a range. Their ports and pools get new ones, as if they were new,
   * so their connections are lost but no conntrack entry is read in the wrong place.
   */
  ZoneAllocator(Numbering stored, ZoneRange range) {
    this(stored);
    int needed = (int) stored.ids().keySet().stream().filter(key -> !key.startsWith(SPARE)).count();
    if (needed > range.size()) {
      throw new StoreException(range.shortage(needed) + "; give a wider range");
    }
    all = range.confine(stored);
    usable = new Zones(all);
  }

  /** What to store. */
  Numbering numbering() {
    return all;
  }

  /** Gives each key a zone, and takes back the others' zones. */
  void cover(Set<String> keys) {
    Map<String, Integer> ids = new HashMap<>(all.ids());
    ids.keySet().removeIf(key -> !keys.contains(key) && !key.startsWith(SPARE));
    for (String key : keys) {
      if (!ids.containsKey(key) && !spares.isEmpty()) {
        ids.put(key, spares.element());
        ids.remove(SPARE + spares.remove());
      }
    }
    // A narrow range may be taken up by the spares of the daemon before.
    long missing = keys.stream().filter(key -> !ids.containsKey(key)).count();
    if (ids.size() + missing > all.capacity()) {
      ids.keySet().removeIf(key -> key.startsWith(SPARE));
    }
    adopt(with(all, ids).including(keys));
    if (stocking) {
      stock(0);
    }
  }

  /** Keeps spares from now on, and this once so many more than usual. */
  void stock(int more) {
    if (!stocking) {
      stocking = true;
      Map<String, Integer> ids = new HashMap<>(all.ids());
      ids.keySet().removeIf(key -> key.startsWith(SPARE));
      adopt(with(all, ids));
    }
    // Half of the free zones are left, or the next daemon would come round to these at once.
    int free = all.capacity() - all.ids().size() + spares.size();
    int missing = Math.min(SPARES + more, free / 2) - spares.size();
    if (missing > 0) {
      List<String> unnamed = IntStream.range(0, missing).mapToObj(i -> "new " + i).toList();
      Numbering grown = all.including(unnamed);
      Map<String, Integer> ids = new HashMap<>(all.ids());
      for (String key : unnamed) {
        ids.put(SPARE + grown.of(key), grown.of(key));
        spares.add(grown.of(key));
      }
      adopt(with(grown, ids));
    }
  }

  /** The zones that may be used while the store holds these. Unchanged, it is the same object. */
  Zones usable(Numbering held) {
    if (stale || held != stored) {
      stale = false;
      stored = held;
      Map<String, Integer> ids = new HashMap<>(all.ids());
      ids.keySet().removeIf(key -> key.startsWith(SPARE));
      withholding =
          ids.entrySet()
              .removeIf(
                  zone ->
                      held.of(zone.getKey()) != zone.getValue()
                          && held.of(SPARE + zone.getValue()) == 0);
      if (!ids.equals(usable.numbering().ids())) {
        usable = new Zones(with(all, ids));
      }
    }
    return usable;
  }

  /** Whether {@link #usable} last left any out. */
  boolean withholding() {
    return withholding;
  }

  private void adopt(Numbering next) {
    if (!next.equals(all)) {
      all = next;
      stale = true;
    }
  }

  private static Numbering with(Numbering numbering, Map<String, Integer> ids) {
    return new Numbering(numbering.first(), numbering.last(), numbering.next(), ids);
  }
}
