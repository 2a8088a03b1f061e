package dev.steer.core.flow;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FlowPartitionTest {
  private static Flow flow(int number, int port) {
    return new Flow(0, 1, Match.ANY.with(Field.REG0, number), List.of(new Action.Output(port)), 0);
  }

  /** Some of eight keys, with one of two actions. */
  private static List<Flow> flows(Random random) {
    return random
        .ints(random.nextInt(8), 0, 8)
        .distinct()
        .mapToObj(number -> flow(number, random.nextInt(2)))
        .toList();
  }

  /** The flows in their order, cut into any number of parts, of which some may be empty. */
  private static FlowPartition cut(List<Flow> flows, Random random) {
    List<FlowPartition> parts = new ArrayList<>();
    int from = 0;
    for (int to : random.ints(random.nextInt(4), 0, flows.size() + 1).sorted().toArray()) {
      parts.add(new FlowPartition(flows.subList(from, to)));
      from = to;
    }
    parts.add(new FlowPartition(flows.subList(from, flows.size())));
    return FlowPartition.join(parts);
  }

  @Test
  void howAShardIsCutShowsInNeitherItsFlowsNorItsEqualityNorItsDigest() {
    Random random = new Random(1);
    for (int round = 0; round < 1_000; round++) {
      List<Flow> flows = flows(random);
      FlowPartition shard = cut(flows, random);
      assertThat(List.copyOf(shard)).isEqualTo(flows);
      assertThat((Object) shard).isEqualTo(cut(flows, random)).hasSameHashCodeAs(flows);

      List<Flow> shuffled = new ArrayList<>(flows);
      Collections.shuffle(shuffled, random);
      assertThat(FlowPartition.digest(shard)).isEqualTo(FlowPartition.digest(shuffled));
      for (List<Flow> other : List.of(shuffled, flows(random))) {
        assertThat(shard.equals(cut(other, random))).isEqualTo(flows.equals(other));
      }
      List<Flow> more = Stream.concat(flows.stream(), Stream.of(flow(9, 0))).toList();
      assertThat(FlowPartition.digest(shard)).isNotEqualTo(FlowPartition.digest(more));
    }
  }

  @Test
  void aDifferenceTurnsOneShardIntoAnotherEvenWhereKeysChangeParts() {
    Random random = new Random(1);
    for (int round = 0; round < 3_000; round++) {
      List<Flow> before = flows(random);
      List<Flow> after = new ArrayList<>(flows(random));
      after.replaceAll(flow -> before.contains(flow) ? before.get(before.indexOf(flow)) : flow);
      List<Flow.Key> deletes = new ArrayList<>();
      List<Flow> adds = new ArrayList<>();
      cut(before, random).differ(cut(after, random), deletes, adds);

      Map<Flow.Key, Flow> held = new HashMap<>();
      before.forEach(flow -> held.put(flow.key(), flow));
      deletes.forEach(held::remove);
      adds.forEach(flow -> held.put(flow.key(), flow));
      assertThat(held.values()).containsExactlyInAnyOrderElementsOf(after);
    }
  }

  @Test
  void onlyWhatChangedInAPartIsSent() {
    FlowPartition shared = new FlowPartition(List.of(flow(1, 0), flow(2, 0)));
    FlowPartition before = new FlowPartition(List.of(flow(3, 0), flow(4, 0), flow(5, 0)));
    FlowPartition after = new FlowPartition(List.of(flow(6, 0), flow(5, 0), flow(4, 1)));
    List<Flow.Key> deletes = new ArrayList<>();
    List<Flow> adds = new ArrayList<>();
    FlowPartition.join(List.of(shared, before))
        .differ(FlowPartition.join(List.of(shared, after)), deletes, adds);
    assertThat(deletes).containsExactly(flow(3, 0).key());
    assertThat(adds).containsExactly(flow(6, 0), flow(4, 1));
  }
}
