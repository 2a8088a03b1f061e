package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.masked;
import static dev.steer.apps.pipeline.dsl.Condition.oneOf;
import static dev.steer.apps.pipeline.spec.Registers.ORIGIN;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.Registers.Origin;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.Fabric;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Meter;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Switch;
import java.util.List;

/** What the switches send to the controller. Each kind has a meter, so none can starve another. */
public final class ControllerFlows {
  public static final long FRAGMENT_COOKIE = 0x7e00_0000_0000_0001L;
  public static final long HELD_COOKIE = 0x7e00_0000_0000_0003L;
  public static final long UNNUMBERED_COOKIE = 0x7e00_0000_0000_0004L;
  public static final long ECHO_COOKIE = 0x7e00_0000_0000_0002L;

  /** Marks the frames out of a routed box whose MAC is not yet known. */
  public static final long BOX_MAC_COOKIE = 0x7e00_0000_0000_0010L;

  /** A switch sends a frame with this source back along its link, with no controller's help. */
  public static final long ECHO_REQUEST = OwnFrames.APP_PREFIX | 2;

  private static final long ECHO_REPLY = OwnFrames.APP_PREFIX | 4;

  private static final Meter LINKS = new Meter(1, 5000, 1000);
  private static final Meter STRANGERS = new Meter(2, 5000, 1000);
  private static final Meter HEALTH = new Meter(3, 20_000, 2000);
  private static final Meter HOSTS = new Meter(4, 1000, 200);
  private static final Meter FRAGMENTS = new Meter(5, 1000, 200);
  private static final Meter HELD_FRAMES = new Meter(6, 1000, 200);

  public static final List<Meter> METERS =
      List.of(LINKS, STRANGERS, HEALTH, HOSTS, FRAGMENTS, HELD_FRAMES, Fabric.ANSWERS);
  public static final Action REPORT_HOST = to(HOSTS);

  private ControllerFlows() {}

  /** Runs a stand-in for a fragmented datagram through the tables, to leave its entry. */
  public static List<Action> asPrimer() {
    return List.of(load(ORIGIN, Origin.STAND_IN), run(Table.START));
  }

  /** Runs a frame through the tables again, with no second trip to the controller. */
  public static List<Action> asRetry() {
    return List.of(load(ORIGIN, Origin.RETRY), run(Table.START));
  }

  /** Steer's own frames go to the controller or nowhere, so none is ever forwarded to a host. */
  public static void write(FlowBuilder out, Switch owner) {
    Condition links = ports(owner, PortRole.LINK);
    Condition own = masked(Field.ETH_SRC, OwnFrames.PREFIX, OwnFrames.MASK);
    Condition health = masked(Field.ETH_SRC, OwnFrames.APP_PREFIX, OwnFrames.APP_MASK);
    Cases cases = out.cases(Table.INPUT_PORT);
    cases
        .when(
            links,
            is(Field.ETH_SRC, ECHO_REQUEST),
            is(Field.ETH_DST, new Endpoint(owner.dpid(), Port.LOCAL).address()))
        .then(load(Field.ETH_SRC.all(), ECHO_REPLY), new Action.Output(Action.Output.IN_PORT));
    cases.when(links, is(Field.ETH_SRC, ECHO_REPLY)).cookie(ECHO_COOKIE).then(to(LINKS));
    cases
        .when(health, either(ports(owner, PortRole.RESERVED), is(Field.IN_PORT, Fabric.CONTROLLER)))
        .then(to(HEALTH));
    cases.when(health).stop();
    cases.when(own, links).then(to(LINKS));
    cases.when(own).then(to(STRANGERS));
    cases.when(masked(Field.ETH_DST, OwnFrames.PREFIX, OwnFrames.MASK)).then(to(Fabric.ANSWERS));
    out.entry(Table.PUNT_UNNUMBERED, is(ORIGIN, Origin.WIRE))
        .cookie(HELD_COOKIE)
        .then(to(HELD_FRAMES));
    out.entry(Table.REPORT_UNNUMBERED).cookie(UNNUMBERED_COOKIE).then(to(HELD_FRAMES));
    out.entry(Table.PUNT_FRAGMENT, is(ORIGIN, Origin.WIRE))
        .cookie(FRAGMENT_COOKIE)
        .then(to(FRAGMENTS));
  }

  private static Condition ports(Switch owner, PortRole role) {
    return oneOf(
        Field.IN_PORT,
        owner.ports().values().stream()
            .filter(port -> port.role() == role)
            .mapToLong(Port::number)
            .sorted()
            .toArray());
  }

  private static Action to(Meter meter) {
    return new Action.Controller(meter.id());
  }
}
