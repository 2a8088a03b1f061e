package dev.steer.apps.health;

import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Network;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the instances in the network, and says what each may do at this stage of a change. */
public final class InstancePlacement {
  private final Deployment deployment;
  private final Map<Instance, List<Endpoint>> found = new LinkedHashMap<>();
  private final Set<Instance> current;
  private final Map<Endpoint, List<Instance>> tenants = new HashMap<>();

  public InstancePlacement(Deployment deployment, Network network) {
    this.deployment = deployment;
    current = Set.copyOf(deployment.current().fleet().instances());
    PortNames names = new PortNames(Document.EMPTY, network);
    for (Instance instance : deployment.instances()) {
      Optional<Endpoint> in = names.resolve(instance.in());
      Optional<Endpoint> out = names.resolve(instance.out());
      if (in.isPresent() && out.isPresent()) {
        found.put(instance, List.of(in.get(), out.get()));
        Stream.of(in.get(), out.get())
            .distinct()
            .forEach(at -> tenants.computeIfAbsent(at, key -> new ArrayList<>()).add(instance));
      }
    }
    // Two names may turn out to mean one port only when its switch appears. Neither box gets it.
    found
        .keySet()
        .removeAll(current.stream().filter(it -> rivals(it).anyMatch(current::contains)).toList());
  }

  /** The other instances that have one of this one's ports. */
  private Stream<Instance> neighbours(Instance instance) {
    return found.getOrDefault(instance, List.of()).stream()
        .flatMap(at -> tenants.getOrDefault(at, List.of()).stream())
        .filter(other -> !other.equals(instance));
  }

  private Stream<Instance> rivals(Instance instance) {
    return neighbours(instance).filter(other -> !instance.wiring().canShareWith(other.wiring()));
  }

  boolean sharesPort(Instance instance) {
    return neighbours(instance).anyMatch(other -> instance.wiring().canShareWith(other.wiring()));
  }

  /** The {@code in} and {@code out} of each instance that has both. */
  Map<Instance, List<Endpoint>> found() {
    return found;
  }

  /** The instances of the old version whose ports pass to one of the new. */
  public List<Instance> recabled() {
    return found.keySet().stream()
        .filter(instance -> !current.contains(instance) && rivals(instance).findAny().isPresent())
        .toList();
  }

  List<PlacedBox> boxes(
      ToIntFunction<Instance> marks,
      BiPredicate<Instance, List<Endpoint>> alive,
      RoutedBoxMacs addresses) {
    Deployment.Rollout rollout = deployment.rollout();
    Phase phase = rollout == null ? Phase.COLLECT : rollout.phase();
    boolean turned = phase.compareTo(Phase.TURN) >= 0;
    Set<String> inForce =
        deployment.inForce().fleet().instances().stream()
            .map(Instance::key)
            .collect(Collectors.toSet());
    List<PlacedBox> boxes = new ArrayList<>();
    found.forEach(
        (instance, ports) -> {
          boolean stays = current.contains(instance);
          boolean contested = rivals(instance).findAny().isPresent();
          CompiledVersion governing =
              inForce.contains(instance.key()) ? deployment.inForce() : deployment.current();
          Health health = governing.document().type(instance.pool().type()).health();
          boxes.add(
              new PlacedBox(
                  instance,
                  deployment.numbers().of(instance),
                  marks.applyAsInt(instance),
                  ports.get(0),
                  ports.get(1),
                  alive.test(instance, ports),
                  !contested || stays == turned,
                  contested && !stays && phase != Phase.STAGE,
                  !stays && !phase.beforeAdmission(),
                  deployment.inForce().fleet().drained().contains(instance.name()),
                  health.check() != Health.Check.NONE,
                  addresses.mac(instance, Step.Side.IN),
                  addresses.mac(instance, Step.Side.OUT),
                  sharesPort(instance)));
        });
    return boxes;
  }

  /** Why an instance could not be placed. */
  public static String absence(Instance instance, PortNames names) {
    for (PortRef port : List.of(instance.in(), instance.out())) {
      if (names.resolve(port).isEmpty()) {
        return names.doubt(port).orElse("port " + port + " has not appeared");
      }
    }
    return "another middlebox has one of its ports";
  }
}
