package dev.steer.apps.runtime;

import dev.steer.core.Fabric;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import java.util.List;

/** What those who send frames of their own need of the fabric. */
public interface PacketOutSink {
  /** Has a switch run the actions on a frame. Does nothing if the switch is not connected. */
  void packetOut(long dpid, int inPort, List<Action> actions, byte[] frame);

  /** Sends a frame straight out of a port. */
  default void send(Endpoint port, byte[] frame) {
    packetOut(port.dpid(), Fabric.CONTROLLER, List.of(new Action.Output(port.port())), frame);
  }
}
