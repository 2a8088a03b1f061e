package dev.steer.apps.pipeline.input;

import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.Wiring;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * An instance that has been found in the network.
 *
 * @param mark what connections that it serves are marked with; new after each death
 * @param alive whether frames may go into it and come out of it
 * @param holdsPorts false while another instance, which it replaces or is replaced by, has them
 * @param emptying whether its ports are about to pass to another, so that nothing more may enter
 * @param leaving whether it has been removed, and serves only the frames already bound for it
 * @param watched whether the switch itself should stop using it when a port goes down
 * @param inMac of a routed box, once it is known
 * @param sharesPort whether another routed box is on one of its ports
 */
public record PlacedBox(
    Instance instance,
    int id,
    int mark,
    Endpoint in,
    Endpoint out,
    boolean alive,
    boolean holdsPorts,
    boolean emptying,
    boolean leaving,
    boolean drained,
    boolean watched,
    OptionalLong inMac,
    OptionalLong outMac,
    boolean sharesPort) {
  /** The MACs of the routed ones. */
  public static Set<Long> macs(List<PlacedBox> boxes) {
    return boxes.stream()
        .flatMapToLong(box -> LongStream.concat(box.inMac().stream(), box.outMac().stream()))
        .boxed()
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Whether one of its ports is on this switch. */
  public boolean isOn(long dpid) {
    return in.dpid() == dpid || out.dpid() == dpid;
  }

  /** The port by which frames enter on that side. */
  public Endpoint entry(Step.Side side) {
    return side == Step.Side.IN ? in : out;
  }

  public Endpoint exit(Step.Side side) {
    return side == Step.Side.IN ? out : in;
  }

  public boolean open() {
    return alive && holdsPorts && !emptying && (inMac.isPresent() || !wiring().routed());
  }

  /** The MAC of the port by which frames enter on that side. */
  public OptionalLong mac(Step.Side side) {
    return side == Step.Side.IN ? inMac : outMac;
  }

  /** The sides that have a port of their own. */
  public List<Step.Side> sides() {
    return in.equals(out) ? List.of(Step.Side.IN) : List.of(Step.Side.values());
  }

  public Wiring wiring() {
    return instance.wiring();
  }

  public Pool pool() {
    return instance.pool();
  }
}
