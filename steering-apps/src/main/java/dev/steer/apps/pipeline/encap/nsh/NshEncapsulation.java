package dev.steer.apps.pipeline.encap.nsh;

import static dev.steer.apps.pipeline.dsl.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.DETOURED;
import static dev.steer.apps.pipeline.spec.Registers.LABEL;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.NEIGHBOUR;
import static dev.steer.apps.pipeline.spec.Registers.OUT_PORT;
import static dev.steer.apps.pipeline.spec.Registers.PEER_ID;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.apps.pipeline.transit.LinkFlows;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Framing;
import dev.steer.core.network.Routes.Hop;
import dev.steer.core.network.Switch;
import java.util.List;

/**
 * The frame rides whole behind a Network Service Header (RFC 8300), from one port's address to the
 * next one's. The path identifier holds the label, the mode, and whether a detour was taken.
 */
public final class NshEncapsulation implements Encapsulation {
  private static final Slice PATH_MODE = Field.NSH_SPI.slice(20, 2);
  private static final Slice PATH_DETOURED = Field.NSH_SPI.slice(22, 1);

  @Override
  public void write(FlowBuilder out, Snapshot snapshot, Switch owner) {
    List<Action> read =
        List.of(
            move(NshActions.PATH_LABEL, LABEL),
            move(PATH_MODE, MODE),
            move(PATH_DETOURED, DETOURED));
    NshActions.unwrap(
        out.rows(Table.DECAPSULATE, all()),
        owner,
        run(Table.DECAPSULATE),
        all(),
        read,
        run(Table.LINK_LABEL_TO_STEP));
    List<Action> fields = List.of(move(MODE, PATH_MODE), move(DETOURED, PATH_DETOURED));
    for (Hop hop : LinkFlows.hops(snapshot, owner.dpid())) {
      Condition along = all(is(OUT_PORT, hop.port()), is(PEER_ID, LinkFlows.peerId(hop)));
      // A frame may go back onto the segment that it came from, but not to the same neighbour.
      int neighbour = snapshot.zones().of(hop.peer().dpid());
      out.exception(
              Table.ENCAPSULATE, along, is(Field.IN_PORT, hop.port()), is(NEIGHBOUR, neighbour))
          .stop();
      List<Action> outer =
          List.of(
              load(Field.ETH_SRC.all(), new Endpoint(owner.dpid(), hop.port()).address()),
              load(Field.ETH_DST.all(), hop.peer().address()),
              FORGET_PORT);
      for (NshActions.Wrapping way :
          NshActions.wrap(owner.nsh(), List.of(), fields, outer, new Action.Output(hop.port()))) {
        out.entry(Table.ENCAPSULATE, along, way.when())
            .then(run(Table.STEP_TO_LINK_LABEL), way.action());
      }
    }
  }

  @Override
  public Framing framing() {
    return new Framing(false, true);
  }

  @Override
  public boolean carriesHostTags() {
    return true;
  }

  @Override
  public String linkFault() {
    return "loses frames with a service header; let EtherType 0x894f through whatever lies between, and look for push_nsh in the switches' logs";
  }

  @Override
  public String toString() {
    return "nsh";
  }
}
