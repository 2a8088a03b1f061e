package dev.steer.apps.telemetry;

import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortChecks;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.health.InstanceHealth;
import dev.steer.apps.health.InstancePlacement;
import dev.steer.apps.health.UnservedHops;
import dev.steer.apps.pipeline.ZoneRange;
import dev.steer.apps.pipeline.encap.nsh.NshLimits;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.PortIngressClasses;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.rollout.EncapFindings;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.SwitchWarnings;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.SourceMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** What an operator should know about the network as it stands. */
final class StatusWarnings {
  private StatusWarnings() {}

  static List<String> all(ControllerState controller, InstanceHealth health, LinkWarnings links) {
    Snapshot snapshot = controller.snapshot();
    PortNames names = controller.names();
    List<String> warnings = new ArrayList<>(UnservedHops.of(snapshot).keySet());
    warnings.addAll(SwitchWarnings.all(controller));
    snapshot.network().switches().values().forEach(owner -> warnings.addAll(owner.warnings()));
    ZoneRange.shortage(snapshot).ifPresent(warnings::add);
    if (controller.shortOfZones()) {
      warnings.add("the newest ports stay closed until the store has taken their conntrack zones");
    }
    warnings.addAll(health.advice());
    EncapFindings.of(snapshot.deployment().inForce().document(), snapshot.encap(), SourceMap.NONE)
        .forEach(finding -> warnings.add(finding.message()));
    for (PlacedBox box : snapshot.boxes()) {
      if (box.instance().wiring().routed() && box.inMac().isEmpty()) {
        warnings.add(
            "middlebox "
                + box.instance().name()
                + " is not in use: it has not answered for its ip; check the address, or give its"
                + " mac");
      }
    }
    warnings.addAll(PortChecks.warnings(snapshot.deployment().inForce().document(), names));
    for (Endpoint at : new PortIngressClasses(snapshot.program(), names).doubtful()) {
      warnings.add(
          "port %s is closed: the policy names it in two ways, or by a name that could mean another port; give it one name that is certain, and apply the policy again"
              .formatted(names.name(at)));
    }
    Set<String> placed =
        snapshot.boxes().stream().map(box -> box.instance().key()).collect(Collectors.toSet());
    for (Instance instance : snapshot.deployment().inForce().fleet().instances()) {
      if (!placed.contains(instance.key())) {
        warnings.add(
            "middlebox "
                + instance.name()
                + " is not in use: "
                + InstancePlacement.absence(instance, names));
      }
    }
    warnings.addAll(NshLimits.warnings(snapshot));
    warnings.addAll(links.all());
    return warnings;
  }
}
