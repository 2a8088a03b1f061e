package dev.steer.core.flow;

import com.google.common.hash.Hashing;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A section whose maker promises that none of its keys occurs again, in it or anywhere else in the
 * table. It therefore needs no index, and any number of switches can hold it for the memory of one.
 */
public final class FlowPartition extends AbstractList<Flow> {
  public static final FlowPartition EMPTY = new FlowPartition(List.of());

  private final Flow[][] parts;

  /** By part, how many flows lie in it and in those before it. */
  private final int[] ends;

  private final int digest;

  public FlowPartition(Collection<Flow> flows) {
    this(new Flow[][] {flows.toArray(Flow[]::new)}, new int[] {flows.size()}, digest(flows));
  }

  private FlowPartition(Flow[][] parts, int[] ends, int digest) {
    this.parts = parts;
    this.ends = ends;
    this.digest = digest;
  }

  /**
   * Several plain shards as one. Two that are joined from equally many are compared part by part,
   * and a part that they share costs nothing.
   */
  public static FlowPartition join(List<FlowPartition> shards) {
    Flow[][] parts = new Flow[shards.size()][];
    int[] ends = new int[parts.length];
    int digest = 0;
    int size = 0;
    for (int i = 0; i < parts.length; i++) {
      FlowPartition shard = shards.get(i);
      parts[i] = shard.whole();
      size += parts[i].length;
      ends[i] = size;
      digest += shard.digest;
    }
    return new FlowPartition(parts, ends, digest);
  }

  /** A hash of some flows that does not depend on their order, and is the same in every run. */
  public static int digest(Collection<Flow> flows) {
    if (flows instanceof FlowPartition shard) {
      return shard.digest;
    }
    int sum = 0;
    for (Flow flow : flows) {
      sum += Hashing.murmur3_32_fixed().hashInt(flow.hashCode()).asInt();
    }
    return sum;
  }

  @Override
  public Flow get(int index) {
    int low = 0;
    int high = parts.length - 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (ends[middle] <= index) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return parts[low][index - ends[low] + parts[low].length];
  }

  @Override
  public int size() {
    return ends.length == 0 ? 0 : ends[ends.length - 1];
  }

  @Override
  public boolean equals(@Nullable Object other) {
    if (other instanceof FlowPartition that
        && (digest != that.digest || Arrays.equals(ends, that.ends))) {
      return digest == that.digest && Arrays.deepEquals(parts, that.parts);
    }
    return super.equals(other);
  }

  @Override
  public int hashCode() {
    return super.hashCode();
  }

  /** This shard if it has just these flows, and otherwise a new one. */
  public FlowPartition orNew(List<Flow> wanted) {
    return equals(wanted) ? this : new FlowPartition(wanted);
  }

  /**
   * Collects what turns this shard into another, with the deletions to be made first. That is
   * quickest where the two share the objects of their common flows, in the same order.
   */
  public void differ(FlowPartition next, Collection<Flow.Key> deletes, Collection<Flow> adds) {
    if (parts.length != next.parts.length) {
      differ(whole(), next.whole(), deletes, adds);
      return;
    }
    for (int i = 0; i < parts.length; i++) {
      if (parts[i] != next.parts[i]) {
        differ(parts[i], next.parts[i], deletes, adds);
      }
    }
  }

  private static void differ(
      Flow[] flows, Flow[] next, Collection<Flow.Key> deletes, Collection<Flow> adds) {
    int end = flows.length;
    int nextEnd = next.length;
    while (end > 0 && nextEnd > 0 && flows[end - 1] == next[nextEnd - 1]) {
      end--;
      nextEnd--;
    }
    int at = 0;
    List<Flow> arrivals = new ArrayList<>();
    for (int i = 0; i < nextEnd; i++) {
      if (at < end && flows[at] == next[i]) {
        at++;
      } else {
        arrivals.add(next[i]);
      }
    }
    Map<Flow.Key, Flow> gone = new LinkedHashMap<>();
    for (; at < end; at++) {
      gone.put(flows[at].key(), flows[at]);
    }
    for (Flow arrival : arrivals) {
      if (gone.isEmpty() || !arrival.equals(gone.remove(arrival.key()))) {
        adds.add(arrival);
      }
    }
    deletes.addAll(gone.keySet());
  }

  private Flow[] whole() {
    return parts.length == 1
        ? parts[0]
        : Arrays.stream(parts).flatMap(Arrays::stream).toArray(Flow[]::new);
  }
}
