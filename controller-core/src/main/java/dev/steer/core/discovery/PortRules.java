package dev.steer.core.discovery;

import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import java.util.Set;

/** The application's say in discovery. The answers must depend on the arguments alone. */
public interface PortRules {
  /** Reserves nothing and allows every link. */
  PortRules OPEN =
      new PortRules() {
        @Override
        public boolean reserved(Switch owner, Port port) {
          return false;
        }

        @Override
        public boolean linkAllowed(Switch a, Port portA, Switch b, Port portB) {
          return true;
        }
      };

  /** Whether to keep probes, links and hosts off a port. */
  boolean reserved(Switch owner, Port port);

  /**
   * The port numbers that stand for particular ports. While a number is listed, its port is closed
   * under any other number, and so is any other port that takes it.
   */
  default Set<Integer> numbersUsed(Switch owner) {
    return Set.of();
  }

  /** Whether a switch sends frames to a box behind a service header. */
  default boolean boxesUseNsh(Switch owner) {
    return false;
  }

  /** Whether a discovered link may be used. The ends of a refused one carry nothing. */
  boolean linkAllowed(Switch a, Port portA, Switch b, Port portB);
}
