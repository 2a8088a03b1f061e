package dev.steer.apps.pipeline.encap;

import dev.steer.apps.pipeline.encap.mac.MacEncapsulation;
import dev.steer.apps.pipeline.encap.nsh.NshEncapsulation;
import dev.steer.apps.pipeline.encap.vlan.VlanEncapsulation;
import dev.steer.apps.pipeline.input.Encapsulation;

/** The encapsulations that {@code --encap} can name. */
public enum Encap {
  MAC(new MacEncapsulation()),
  NSH(new NshEncapsulation()),
  VLAN(new VlanEncapsulation());

  private final Encapsulation encapsulation;

  Encap(Encapsulation encapsulation) {
    this.encapsulation = encapsulation;
  }

  public Encapsulation encapsulation() {
    return encapsulation;
  }

  @Override
  public String toString() {
    return encapsulation.toString();
  }
}
