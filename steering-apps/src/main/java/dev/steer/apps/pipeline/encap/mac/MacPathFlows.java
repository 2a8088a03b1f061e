package dev.steer.apps.pipeline.encap.mac;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.DST_MAC_ID;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.NEXT_STEP;
import static dev.steer.apps.pipeline.spec.Registers.NO_STEP;
import static dev.steer.apps.pipeline.spec.Registers.ON_PATH;
import static dev.steer.apps.pipeline.spec.Registers.PATH_NEXT;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.PRESERVED;
import static dev.steer.apps.pipeline.spec.Registers.REFERRED;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.SRC_MAC_ID;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;

import dev.steer.apps.fleet.Instance;
import dev.steer.apps.pipeline.classifier.StepFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.MacIds;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.DispatchFlows;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Switch;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Carries a run of hops through boxes that leave MACs alone. The source holds the present pool and
 * the step after the run; the destination, if its owner has a number, the pools in between. Such a
 * hop needs no rule of any policy, so a switch with only these boxes holds none.
 */
public final class MacPathFlows {
  private static final int LISTED_HOPS = 3;
  private static final int POOL_BITS = 10;
  private static final Slice NEXT_POOL = Field.ETH_DST.slice(0, POOL_BITS);
  private static final Slice LATER_POOLS = Field.ETH_DST.slice(POOL_BITS, 2 * POOL_BITS);
  private static final Slice RECEIVER_LOW = Field.ETH_DST.slice(30, 10);
  private static final Slice RECEIVER_HIGH = Field.ETH_DST.slice(43, 3);
  private static final long LOCAL_UNICAST = 0x02L << 40;

  private MacPathFlows() {}

  /** For each step at such a box, what to write. */
  public static List<Flow> starts(PolicyProgram program, List<Instance> instances) {
    Set<Pool> capable = new HashSet<>();
    Set<Pool> changing = new HashSet<>();
    instances.forEach(it -> (it.wiring().carriesPath() ? capable : changing).add(it.pool()));
    FlowBuilder out = new FlowBuilder();
    for (Step step : program.steps().keySet()) {
      if (step instanceof Step.Hop hop && capable.contains(hop.pool())) {
        List<Step.Hop> run =
            hop.next().hops().stream()
                .takeWhile(next -> capable.contains(next.pool()) && !changing.contains(next.pool()))
                .limit(LISTED_HOPS)
                .toList();
        Condition here = is(STEP, program.id(hop));
        out.exception(Table.MAC_PATH_WRITE, here, unset(DST_MAC_ID))
            .then(header(program, hop, List.of()));
        out.entry(Table.MAC_PATH_WRITE, here).then(header(program, hop, run));
      }
    }
    return out.flows();
  }

  private static List<Action> header(PolicyProgram program, Step.Hop hop, List<Step.Hop> run) {
    Step after = run.isEmpty() ? hop.next() : run.get(run.size() - 1).next();
    List<Action> actions = new ArrayList<>();
    actions.add(
        load(
            Field.ETH_SRC.all(),
            (long) MacEncapsulation.PATH_FORM << MacEncapsulation.FORM.offset()));
    actions.add(move(SRC_MAC_ID, MacEncapsulation.MAC_SENDER));
    actions.add(load(MacEncapsulation.MAC_STEP, program.id(after)));
    actions.add(load(MacEncapsulation.UNRESOLVED, after instanceof Step.Hop));
    actions.add(move(SIDE, MacEncapsulation.MAC_SIDE));
    actions.add(move(TRACKED, MacEncapsulation.MAC_TRACKED));
    actions.addAll(MacEncapsulation.toSlot(POOL));
    if (!run.isEmpty()) {
      long list = LOCAL_UNICAST;
      for (int index = 0; index < run.size(); index++) {
        list |= (long) program.numbers().of(run.get(index).pool()) << index * POOL_BITS;
      }
      actions.add(load(MacEncapsulation.LISTED, true));
      actions.add(load(Field.ETH_DST.all(), list));
      actions.add(move(DST_MAC_ID.field().slice(DST_MAC_ID.offset(), 10), RECEIVER_LOW));
      actions.add(move(DST_MAC_ID.field().slice(DST_MAC_ID.offset() + 10, 3), RECEIVER_HIGH));
    }
    return sequence(actions, load(STEP, ON_PATH), run(Table.START_STEP));
  }

  /** Puts the pool back in place of the instance that the link carried. */
  static void arrive(FlowBuilder out, Snapshot snapshot) {
    for (PlacedBox box : snapshot.boxes()) {
      if (box.wiring().carriesPath()) {
        int pool = snapshot.program().numbers().of(box.pool());
        List<Action> restore = new ArrayList<>(List.of(load(POOL, pool)));
        restore.addAll(MacEncapsulation.toSlot(POOL));
        out.entry(
                Table.READ_MAC_HEADER,
                is(MacEncapsulation.FORM, MacEncapsulation.PATH_FORM),
                is(INSTANCE_ID, box.id()))
            .then(
                sequence(
                    restore,
                    load(STEP, ON_PATH),
                    run(Table.LOAD_STEP),
                    run(Table.LOCATE_INSTANCE)));
      }
    }
  }

  /** The flows that follow a path. A switch that holds no steps refers them to one that does. */
  static void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    DispatchFlows.keepPath(out);
    out.cases(Table.MAC_PATH_WRITE).when(unset(SRC_MAC_ID)).then(run(Table.REPORT_UNNUMBERED));
    List<Action> facts =
        new ArrayList<>(List.of(load(IS_HOP.field().all(), 0), load(ENDING.field().all(), 0)));
    facts.addAll(MacEncapsulation.fromSlot(POOL));
    StepFlows.define(out, ON_PATH)
        .then(
            sequence(
                facts,
                load(IS_HOP, true),
                move(MacEncapsulation.MAC_SIDE, SIDE),
                move(MacEncapsulation.MAC_TRACKED, TRACKED),
                load(NEXT_STEP, PATH_NEXT)));

    advance(out, snapshot.macs());

    Cases end = out.cases(Table.MAC_PATH_END);
    end.when(unset(STEP)).drop(DropReason.LABEL);
    end.when(is(STEP, DROP)).drop(DropReason.POLICY);
    if (snapshot.classifies(owner)) {
      end.otherwise(load(REFERRED, false), run(Table.START_STEP));
    } else {
      Action fresh = load(PRESERVED.field().slice(STEP.bits(), PRESERVED.bits() - STEP.bits()), 0);
      end.when(unset(REFERRED)).then(fresh, load(IS_HOP, false), run(Table.LOCATE_INSTANCE));
      resolver(snapshot, owner.dpid())
          .ifPresent(
              dpid ->
                  end.otherwise(
                      fresh,
                      load(DST_SWITCH, snapshot.zones().of(dpid)),
                      run(Table.ROUTE_TO_SWITCH)));
    }
  }

  private static void advance(FlowBuilder out, MacIds numbers) {
    Action after = move(MacEncapsulation.MAC_STEP, STEP);
    Action referred = move(MacEncapsulation.UNRESOLVED, REFERRED);
    Action sender = run(Table.RESTORE_SRC_MAC);
    Action end = run(Table.MAC_PATH_END);
    Cases next = out.cases(Table.MAC_PATH_NEXT);
    next.when(unset(MacEncapsulation.LISTED)).then(after, referred, sender, end);
    next.when(unset(NEXT_POOL)).then(after, referred, run(Table.RESTORE_DST_MAC), sender, end);
    next.when()
        .then(
            sequence(
                MacEncapsulation.toSlot(NEXT_POOL),
                push(LATER_POOLS),
                load(Field.ETH_DST.slice(0, LISTED_HOPS * POOL_BITS), 0),
                pop(Field.ETH_DST.slice(0, LATER_POOLS.bits())),
                load(STEP, ON_PATH),
                run(Table.START_STEP)));

    for (long mac : numbers.macs()) {
      int number = numbers.of(mac);
      out.entry(
              Table.RESTORE_DST_MAC,
              is(RECEIVER_LOW, number & 0x3ff),
              is(RECEIVER_HIGH, number >> 10))
          .then(load(Field.ETH_DST.all(), mac));
      if (numbers.usable().contains(mac)) {
        out.entry(Table.DST_MAC_TO_ID, is(Field.ETH_DST, mac)).then(load(DST_MAC_ID, number));
      }
    }
    out.defaults(Table.DST_MAC_TO_ID).otherwise(load(DST_MAC_ID, 0));
    out.defaults(Table.RESTORE_DST_MAC).otherwise(load(STEP, NO_STEP));
  }

  /** All switches refer to the same one, so a referral makes no loop. */
  private static OptionalLong resolver(Snapshot snapshot, long dpid) {
    return snapshot.network().switches().values().stream()
        .filter(
            other -> snapshot.routes().reachable(dpid, other.dpid()) && snapshot.classifies(other))
        .mapToLong(Switch::dpid)
        .min();
  }
}
