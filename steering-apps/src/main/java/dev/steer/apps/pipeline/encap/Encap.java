package dev.steer.apps.pipeline.encap;

import dev.steer.apps.pipeline.encap.mac.MacEncapsulation;
import dev.steer.apps.pipeline.encap.nsh.NshEncapsulation;
import dev.steer.apps.pipeline.encap.vlan.VlanEncapsulation;
import dev.steer.core.network.Framing;
import java.util.Locale;

/** Where a frame's label rides between switches. */
public enum Encap {
  MAC(new MacEncapsulation()),
  NSH(new NshEncapsulation()),
  VLAN(new VlanEncapsulation());

  private final Encapsulation carrier;

  Encap(Encapsulation carrier) {
    this.carrier = carrier;
  }

  public Encapsulation carrier() {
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
