package dev.steer.apps.state;

import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.Pipeline;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.core.network.Switch;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Says which switches do not follow the version in force, and why. */
public final class SwitchWarnings {
  private SwitchWarnings() {}

  /** For the status, which also names an absent switch that is up to date. */
  public static List<String> all(ControllerState controller) {
    return about(controller, controller.snapshot().network().switches().keySet());
  }

  /** For the answer to a change, which is not true of these switches. */
  public static List<String> behind(ControllerState controller) {
    Set<Long> behind = controller.switches().installer().behind();
    behind.addAll(controller.snapshot().cutOff());
    return about(controller, behind);
  }

  /** The switches that may pass what a reaction stops. One whose ports are shut passes nothing. */
  public static Set<Long> holdingUp(ControllerState controller) {
    Set<Long> behind = controller.switches().installer().behind();
    behind.removeIf(
        dpid ->
            controller.snapshot().cutOff().contains(dpid)
                && controller.fabric().confirmed(dpid).filter(Pipeline::shut).isPresent());
    return behind;
  }

  public static List<String> about(ControllerState controller, Set<Long> dpids) {
    Snapshot snapshot = controller.snapshot();
    PortNames names = controller.names();
    List<String> warnings = new ArrayList<>();
    for (Switch owner : snapshot.network().switches().values()) {
      long dpid = owner.dpid();
      if (!dpids.contains(dpid)) {
        continue;
      }
      String name = names.name(dpid);
      if (controller.switches().leftAlone().contains(dpid)) {
        warnings.add(leftAlone(name));
      } else if (snapshot.cutOff().contains(dpid)) {
        warnings.add(
            "switch %s missed a change and is cut off until it has caught up%s"
                .formatted(
                    name, owner.connected() ? "" : "; its own hosts still follow its old flows"));
      } else if (!owner.connected()) {
        warnings.add(
            "switch %s is not connected; changes that touch it wait for it, for --force or for 'steer switch forget %s'"
                .formatted(name, name));
      }
      String refusal = controller.switches().installer().refusals().get(dpid);
      if (refusal != null) {
        warnings.add("switch " + name + " lacks its flows: " + refusal);
      }
      if (controller.fabric().cacheStalled(dpid)) {
        warnings.add(
            "switch %s has stopped revalidating its datapath cache, so its traffic may follow old flows; look at 'ovs-appctl upcall/show' and its log"
                .formatted(name));
      }
    }
    return warnings;
  }

  static String leftAlone(String name) {
    return "the store is empty, but switch %s already holds a policy's flows; it is left alone until the first apply. To go on from where it was, stop the daemon and restore its data folder"
        .formatted(name);
  }
}
