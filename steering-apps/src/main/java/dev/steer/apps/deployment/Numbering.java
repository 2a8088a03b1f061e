package dev.steer.apps.deployment;

import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * Small numbers for named things. They are handed out in rotation, so that a number which has been
 * given back rests as long as possible.
 *
 * @param next where the search for a free number starts
 */
public record Numbering(int first, int last, int next, Map<String, Integer> ids) {
  public Numbering(int first, int last) {
    this(first, last, first, Map.of());
  }

  public int capacity() {
    return last - first + 1;
  }

  /** The number of a key, or 0 if it has none. */
  public int of(String key) {
    return ids.getOrDefault(key, 0);
  }

  /** Numbers the keys that lack one, in order, for as long as numbers last. */
  public Numbering including(Collection<String> keys) {
    if (ids.keySet().containsAll(keys)) {
      return this;
    }
    Map<String, Integer> all = new HashMap<>(ids);
    BitSet taken = new BitSet();
    ids.values().forEach(taken::set);
    int id = next;
    for (String key : keys) {
      if (all.size() < capacity() && !all.containsKey(key)) {
        id = taken.nextClearBit(id);
        if (id > last) {
          id = taken.nextClearBit(first);
        }
        taken.set(id);
        all.put(key, id++);
      }
    }
    return new Numbering(first, last, id, all);
  }

  /** Takes back the numbers of all other keys. */
  public Numbering retaining(Set<String> keys) {
    Map<String, Integer> kept = new HashMap<>(ids);
    return kept.keySet().retainAll(keys) ? new Numbering(first, last, next, kept) : this;
  }
}
