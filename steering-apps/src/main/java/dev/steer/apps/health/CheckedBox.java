package dev.steer.apps.health;

import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.fleet.Instance;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Middlebox;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A box to check, with the settings that apply to it now. A staged version may yet be cancelled, so
 * its settings apply only to the boxes that it adds, which carry no traffic.
 *
 * @param instance one of {@link Deployment#instances}
 */
public record CheckedBox(Instance instance, Middlebox box, BoxType type) {
  /** By name, the boxes of the version in force, and those that a staged version adds. */
  public static Map<String, CheckedBox> in(Deployment deployment) {
    Map<String, Instance> byKey = new HashMap<>();
    deployment.instances().forEach(instance -> byKey.put(instance.key(), instance));
    Map<String, CheckedBox> watched = new LinkedHashMap<>();
    for (CompiledVersion release : List.of(deployment.inForce(), deployment.current())) {
      Map<String, Middlebox> listed = new HashMap<>();
      release.document().middleboxes().forEach(box -> listed.put(box.name(), box));
      for (Instance instance : release.fleet().instances()) {
        watched.computeIfAbsent(
            instance.name(),
            name ->
                new CheckedBox(
                    Objects.requireNonNull(byKey.get(instance.key())),
                    Objects.requireNonNull(listed.get(name)),
                    release.document().type(instance.pool().type())));
      }
    }
    return watched;
  }
}
