package dev.steer.policy.hashing;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Shares out the buckets that switches hash connections into among a pool's instances. */
public final class Buckets {
  public static final int COUNT = 256;

  private Buckets() {}

  /**
   * The owner of each bucket, moving as few as the weights allow; empty if there is no instance.
   * Every instance gets at least one, as long as there are no more instances than buckets.
   *
   * @param previous the last answer, or empty
   * @param weights positive, by instance
   * @param salt makes this pool's choices independent of other pools'
   */
  public static List<String> assign(
      List<String> previous, Map<String, Integer> weights, String salt) {
    if (weights.isEmpty()) {
      return List.of();
    }
    Map<String, Integer> room = quotas(previous, weights);
    String[] owners = new String[COUNT];
    Deque<Integer> free = new ArrayDeque<>();
    for (int bucket : shuffled(salt)) {
      if (bucket < previous.size() && room.getOrDefault(previous.get(bucket), 0) > 0) {
        owners[bucket] = previous.get(bucket);
        room.merge(owners[bucket], -1, Integer::sum);
      } else {
        free.add(bucket);
      }
    }
    room.forEach(
        (name, count) -> IntStream.range(0, count).forEach(i -> owners[free.remove()] = name));
    return List.of(owners);
  }

  /**
   * The stand-in for a bucket whose owner is dead. It changes only when that stand-in dies too, or
   * to an instance that comes back.
   *
   * @param alive positive weights by instance, and not empty
   */
  public static String survivor(int bucket, Map<String, Integer> alive, String salt) {
    return Collections.max(
            new TreeMap<>(alive).entrySet(),
            Comparator.comparingDouble(
                entry -> {
                  long hash = hash(hash(bucket, salt), entry.getKey());
                  return entry.getValue() / -StrictMath.log(((hash >>> 12) + 0.5) * 0x1p-52);
                }))
        .getKey();
  }

  /** Largest remainders. Among equals, an instance that already has the odd bucket keeps it. */
  private static Map<String, Integer> quotas(List<String> previous, Map<String, Integer> weights) {
    long total = weights.values().stream().mapToLong(Integer::longValue).sum();
    Map<String, Integer> quotas = new TreeMap<>();
    List<Share> shares = new ArrayList<>();
    weights.forEach(
        (name, weight) -> {
          long exact = (long) COUNT * weight;
          int whole = (int) (exact / total);
          quotas.put(name, whole);
          shares.add(new Share(name, exact % total, Collections.frequency(previous, name) - whole));
        });
    shares.sort(
        Comparator.comparingLong(Share::remainder)
            .thenComparingInt(Share::surplus)
            .reversed()
            .thenComparing(Share::name));
    int left = COUNT - quotas.values().stream().mapToInt(Integer::intValue).sum();
    shares.subList(0, left).forEach(share -> quotas.merge(share.name, 1, Integer::sum));
    for (Share share : shares) {
      if (quotas.getOrDefault(share.name, 0) == 0) {
        Map.Entry<String, Integer> richest =
            Collections.max(quotas.entrySet(), Map.Entry.comparingByValue());
        if (richest.getValue() > 1) {
          richest.setValue(richest.getValue() - 1);
          quotas.put(share.name, 1);
        }
      }
    }
    return quotas;
  }

  private static List<Integer> shuffled(String salt) {
    return IntStream.range(0, COUNT)
        .boxed()
        .sorted(Comparator.comparingLong(bucket -> hash(bucket, salt)))
        .toList();
  }

  /** Must give the same answer in every release, or an upgrade would move connections. */
  private static long hash(long seed, String text) {
    long hash = mix(seed);
    for (int i = 0; i < text.length(); i++) {
      hash = mix(hash ^ text.charAt(i));
    }
    return hash;
  }

  /** One round of SplitMix64. */
  private static long mix(long value) {
    long z = value + 0x9e3779b97f4a7c15L;
    z = (z ^ z >>> 30) * 0xbf58476d1ce4e5b9L;
    z = (z ^ z >>> 27) * 0x94d049bb133111ebL;
    return z ^ z >>> 31;
  }

  private record Share(String name, long remainder, int surplus) {}
}
