package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Actions.FORGET_PORT;
import static dev.steer.apps.pipeline.Actions.load;
import static dev.steer.apps.pipeline.Actions.move;
import static dev.steer.apps.pipeline.Actions.run;
import static dev.steer.apps.pipeline.Condition.all;
import static dev.steer.apps.pipeline.Condition.is;
import static dev.steer.apps.pipeline.Registers.DETOURED;
import static dev.steer.apps.pipeline.Registers.LABEL;
import static dev.steer.apps.pipeline.Registers.MODE;
import static dev.steer.apps.pipeline.Registers.OUT;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Routes.Hop;
import dev.steer.core.network.Switch;
import java.util.List;

/**
 * The frame rides whole behind a Network Service Header (RFC 8300), from one port's address to the
 * next one's. The path identifier holds the label, the mode, and whether a detour was taken.
 */
final class NshCarrier implements Carrier {
  private static final Slice PATH_MODE = Field.NSH_SPI.slice(20, 2);
  private static final Slice PATH_DETOURED = Field.NSH_SPI.slice(22, 1);

  @Override
  public void write(Section out, Snapshot snapshot, Switch owner) {
    List<Action> read =
        List.of(move(Nsh.PATH_LABEL, LABEL), move(PATH_MODE, MODE), move(PATH_DETOURED, DETOURED));
    Nsh.unwrap(out, owner, Table.LINK_IN, all(), all(), read, Table.FROM_LABEL);
    List<Action> fields = List.of(move(MODE, PATH_MODE), move(DETOURED, PATH_DETOURED));
    for (Hop hop : Transit.hops(snapshot, owner.dpid())) {
      Condition along = all(is(OUT, hop.port()), is(Transit.PEER_ID, Transit.peerId(hop)));
      // A frame may go back onto the segment that it came from, but not to the same neighbour.
      int neighbour = snapshot.zones().of(hop.peer().dpid());
      out.exception(
              Table.LINK_OUT,
              along,
              is(Field.IN_PORT, hop.port()),
              is(Transit.NEIGHBOUR, neighbour))
          .stop();
      List<Action> outer =
          List.of(
              load(Field.ETH_SRC.all(), new Endpoint(owner.dpid(), hop.port()).address()),
              load(Field.ETH_DST.all(), hop.peer().address()),
              FORGET_PORT);
      for (Nsh.Wrapping way : Nsh.wrap(owner.nsh(), fields, outer, new Action.Output(hop.port()))) {
        out.entry(Table.LINK_OUT, along, way.when()).then(run(Table.TO_LABEL), way.action());
      }
    }
  }
}
