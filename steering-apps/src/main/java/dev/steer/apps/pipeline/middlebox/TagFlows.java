package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.IPV4;
import static dev.steer.apps.pipeline.dsl.Condition.IPV6;
import static dev.steer.apps.pipeline.dsl.Condition.TAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.UNTAGGED;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.BOX_CONTEXT;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TAG_ID;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.List;

/**
 * Tags frames on their way into a FlowTags box, and reads the tag that they come out with. A tag is
 * seen only on that box's cables. Between two such boxes a rewritten frame carries its sender's
 * number instead: in the DSCP of IPv4, or the flow label of IPv6.
 */
public final class TagFlows {
  private static final Slice DSCP = Field.IP_DSCP.all();
  private static final Slice FLOW_LABEL = Field.IPV6_LABEL.all();
  private static final Condition OURS = is(BOX_CONTEXT, BoxType.Context.FLOWTAGS);

  private TagFlows() {}

  /** A FlowTags instance, with the field that its tags ride in. */
  public record Reader(int id, Step.Pool pool, Tagging.Field field) {}

  public static List<Reader> readersOn(Snapshot snapshot, long dpid) {
    return snapshot.boxes().stream()
        .filter(box -> box.isOn(dpid))
        .filter(box -> box.wiring().usesFlowTags())
        .map(box -> new Reader(box.id(), box.pool(), box.wiring().tagField()))
        .toList();
  }

  /** The flows of a switch that has these boxes. */
  public static List<Flow> flows(Snapshot snapshot, List<Reader> readers) {
    FlowBuilder out = new FlowBuilder();
    for (Tag tag : snapshot.tags()) {
      TagHop tagHop = snapshot.program().tagHops().get(tag.meaning().step());
      if (tagHop == null || tag.retired()) {
        continue;
      }
      List<Reader> pool =
          readers.stream().filter(reader -> reader.pool.equals(tagHop.hop().pool())).toList();
      if (!pool.isEmpty()) {
        Condition from = from(snapshot.program(), tagHop, pool);
        if (tagHop.field() != Tagging.Field.FLOW_LABEL
            && tag.meaning().sender() <= Tagging.Field.DSCP.lastTag()) {
          write(out, snapshot, tagHop, tag, from, IPV4, DSCP);
        }
        write(out, snapshot, tagHop, tag, from, IPV6, FLOW_LABEL);
      }
    }
    return out.flows();
  }

  /**
   * The frame came out of a box that serves the hop. While tags move to another field, each
   * instance is read in its own, since the other holds whatever the host put there.
   */
  private static Condition from(PolicyProgram program, TagHop tagHop, List<Reader> pool) {
    Condition[] alike =
        pool.stream()
            .filter(reader -> reader.field == tagHop.field())
            .map(reader -> is(INSTANCE_ID, reader.id))
            .toArray(Condition[]::new);
    return all(
        is(BOX_POOL, program.numbers().of(tagHop.hop().pool())),
        alike.length == pool.size() ? all() : either(alike));
  }

  private static void write(
      FlowBuilder out,
      Snapshot snapshot,
      TagHop tagHop,
      Tag tag,
      Condition from,
      Condition family,
      Slice carrier) {
    PolicyProgram program = snapshot.program();
    Tag.Meaning meaning = tag.meaning();
    boolean rewritten = tagHop.fork().rewritten();
    boolean vlan = tagHop.field() == Tagging.Field.VLAN;
    Slice field = vlan ? TAG_ID : tagHop.field() == Tagging.Field.DSCP ? DSCP : FLOW_LABEL;

    if (meaning.context().isEmpty() && (rewritten || meaning.origin().isEmpty())) {
      out.exception(
              Table.STEP_TO_BOX_LABEL,
              OURS,
              is(STEP, tagHop.step()),
              family,
              vlan ? UNTAGGED : all(),
              rewritten ? is(carrier, meaning.sender()) : all())
          .then(
              sequence(
                  vlan ? List.of(new Action.PushVlan()) : List.of(),
                  load(field, tag.value()),
                  run(Table.OUTPUT_TO_BOX)));
    }

    Condition tagged =
        all(
            family,
            vlan ? TAGGED : snapshot.encap().carriesHostTags() ? all() : UNTAGGED,
            is(field, tag.value()));
    out.entry(Table.POP_BOX_LABEL, OURS, from, BoxExitFlows.entered(tagHop.hop()), tagged)
        .then(load(STEP, tagHop.step()), run(Table.LOAD_STEP), run(Table.EXIT_BY_LABEL));

    Step next = tagHop.after(meaning.context());
    List<Action> untag = new ArrayList<>(List.of(vlan ? new Action.PopVlan() : load(field, 0)));
    if (rewritten || next.carriesSender()) {
      untag.add(load(carrier, next.carriesSender() ? meaning.sender() : 0));
    }
    out.entry(Table.TAKE_BRANCH, is(STEP, program.id(tagHop.fork())), tagged)
        .then(sequence(untag, load(STEP, program.id(next)), run(Table.START_STEP)));
  }
}
