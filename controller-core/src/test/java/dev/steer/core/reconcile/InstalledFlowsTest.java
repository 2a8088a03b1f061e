package dev.steer.core.reconcile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowPartition;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Meter;
import dev.steer.core.wire.FlowDump;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class InstalledFlowsTest {
  private static final Meter METER = new Meter(1, 10, 10);

  private static Flow flow(int number, Action action) {
    return new Flow(0, 1, Match.ANY.with(Field.REG0, number), List.of(action), 0);
  }

  private static FlowTable sharded(Flow... flows) {
    return new FlowTable(Map.of("shard", new FlowPartition(List.of(flows))), List.of(METER));
  }

  @Test
  void aSwitchEndsUpWithItsTableWhateverMovesBetweenSectionsOrIsTamperedWith() {
    Random random = new Random(1);
    InstalledFlows ledger = new InstalledFlows();
    Map<Flow.Key, Flow> held = new HashMap<>();
    Flow[] flows = new Flow[12];
    int[] homes = new int[flows.length];
    for (int round = 0; round < 2000; round++) {
      for (int edits = random.nextInt(4); edits > 0; edits--) {
        int number = random.nextInt(flows.length);
        flows[number] = flow(number, new Action.Output(random.nextInt(2)));
        homes[number] = random.nextInt(4);
      }
      Map<String, List<Flow>> sections = new HashMap<>();
      for (int number = 0; number < flows.length; number++) {
        if (homes[number] > 0) {
          sections.computeIfAbsent("" + homes[number], key -> new ArrayList<>()).add(flows[number]);
        }
      }
      sections.replaceAll((name, list) -> name.equals("1") ? list : new FlowPartition(list));
      if (random.nextInt(5) == 0) {
        Flow foreign = flow(random.nextInt(flows.length), new Action.Output(9));
        held.compute(foreign.key(), (key, old) -> random.nextBoolean() ? foreign : null);
        ledger.adopt(new FlowDump(List.copyOf(held.values()), List.of()), Map.of());
      }
      FlowTable table = new FlowTable(sections, List.of());
      InstalledFlows.Plan plan = ledger.plan(table);
      if (random.nextInt(5) > 0) {
        if (!plan.clearTables().isEmpty()) {
          held.clear();
        }
        plan.deletes().forEach(held::remove);
        plan.adds().forEach(flow -> held.put(flow.key(), flow));
        plan.shardAdds().forEach(flow -> held.put(flow.key(), flow));
        ledger.committed(plan);
        assertThat(held.values()).containsExactlyInAnyOrderElementsOf(table.flows());
        assertThat(ledger.plan(table).flowMods()).isZero();
      }
    }
  }

  @Test
  void aShardCostsItsDifferenceAndIsSentAgainOnlyWhereItsMeterWasLost() {
    Flow plain = flow(1, new Action.Output(1));
    Flow metered = flow(2, new Action.Controller(METER.id()));
    Flow added = flow(3, new Action.Output(1));
    InstalledFlows ledger = new InstalledFlows();
    ledger.committed(ledger.plan(sharded(plain, metered)));

    InstalledFlows.Plan grown = ledger.plan(sharded(plain, added, metered));
    assertThat(grown.shardAdds()).containsExactly(added);
    assertThat(grown.flowMods()).isOne();
    ledger.committed(grown);

    FlowDump dump = new FlowDump(List.of(plain, added, metered), List.of());
    assertThat(ledger.adopt(dump, Map.of(METER.id(), Optional.of(METER))).any()).isFalse();
    ledger.committed(ledger.plan(sharded(plain, added, metered)));
    ledger.adopt(null, Map.of());
    assertThat(ledger.plan(sharded(plain, added, metered)).shardAdds()).containsExactly(metered);
  }
}
