package dev.steer.apps.pipeline;

import dev.steer.core.network.Framing;
import java.util.Locale;

/** Where a frame's label rides between switches. */
public enum Encap {
  MAC(new MacCarrier()),
  NSH(new NshCarrier()),
  VLAN(new VlanCarrier());

  private final Carrier carrier;

  Encap(Carrier carrier) {
    this.carrier = carrier;
  }

  Carrier carrier() {
    return carrier;
  }

  /** What it asks of a link. */
  public Framing framing() {
    return new Framing(this == VLAN, this == NSH);
  }

  /** Whether frames that their hosts have tagged can cross the network. */
  public boolean carriesHostTags() {
    return this != VLAN;
  }

  /** Whether a MAC must have a number before frames from it can cross a link. */
  public boolean numbersMacs() {
    return this == MAC;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
