package dev.steer.apps.pipeline.transit;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Condition.FRAGMENT;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.spec.Registers.BUCKET;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.hashing.Buckets;
import java.util.ArrayList;
import java.util.List;

/** Hashes a connection to a bucket, which picks both its instance and its path. */
public final class HashFlows {
  private HashFlows() {}

  /**
   * Uses only the hashes that every build of Open vSwitch computes alike. The one with ports also
   * mixes in the MACs and leaves out UDP's ports, so the MACs stand in for those, or are zeroed.
   */
  public static void write(FlowBuilder out) {
    Cases cases = out.cases(Table.HASH);
    cases
        .when(FRAGMENT)
        .then(new Action.Multipath(Action.Multipath.Fields.SYMMETRIC_L3, 0, Buckets.COUNT, BUCKET));
    cases
        .when(IP, UDP)
        .then(
            hashWith(
                move(Field.UDP_SRC.all(), Field.ETH_SRC.slice(0, 16)),
                move(Field.UDP_DST.all(), Field.ETH_DST.slice(0, 16))));
    cases.when().then(hashWith());
  }

  private static List<Action> hashWith(Action... openersWithNoMac) {
    Slice source = Field.ETH_SRC.all();
    Slice destination = Field.ETH_DST.all();
    List<Action> actions = new ArrayList<>();
    actions.addAll(List.of(push(source), push(destination), load(source, 0), load(destination, 0)));
    actions.addAll(List.of(openersWithNoMac));
    actions.add(
        new Action.Multipath(Action.Multipath.Fields.SYMMETRIC_L4, 0, Buckets.COUNT, BUCKET));
    actions.addAll(List.of(pop(destination), pop(source)));
    return actions;
  }
}
