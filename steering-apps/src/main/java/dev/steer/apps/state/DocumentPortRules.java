package dev.steer.apps.state;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.fleet.PortUse;
import dev.steer.core.discovery.PortRules;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.DeclaredLink;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.PortRef;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the document tells discovery: which ports are boxes', and which links may be used. */
public record DocumentPortRules(
    Set<PortRef> boxPorts,
    Set<PortRef> starts,
    Set<String> nshSwitches,
    boolean onlyDeclared,
    List<DeclaredLink> links)
    implements PortRules {
  public static DocumentPortRules of(Deployment deployment) {
    Set<PortRef> ports = new HashSet<>();
    List<Instance> instances = new ArrayList<>(deployment.instances());
    Deployment.Rollout rollout = deployment.rollout();
    if (rollout != null) {
      instances.addAll(rollout.previous().fleet().instances());
    }
    instances.forEach(instance -> ports.addAll(List.of(instance.in(), instance.out())));
    Document document = deployment.inForce().document();
    Set<PortRef> starts = new HashSet<>(deployment.inForce().table().namedPorts());
    deployment.tables().forEach(table -> starts.addAll(table.namedPorts()));
    PortUse.ofAssertions(document).forEach(use -> starts.add(use.port()));
    PortNames names = new PortNames(document, Network.EMPTY);
    return new DocumentPortRules(
        ports,
        starts,
        instances.stream()
            .filter(instance -> instance.wiring().context() == BoxType.Context.NSH)
            .flatMap(instance -> Stream.of(instance.in(), instance.out()))
            .map(PortRef::switchName)
            .collect(Collectors.toSet()),
        document.onlyDeclaredLinks(),
        document.links().stream()
            .map(link -> new DeclaredLink(names.pin(link.a()), names.pin(link.b()), link.mbps()))
            .toList());
  }

  @Override
  public boolean reserved(Switch owner, Port port) {
    return boxPorts.stream().anyMatch(ref -> PortNames.fits(ref, owner, port));
  }

  @Override
  public Set<Integer> numbersUsed(Switch owner) {
    return Stream.concat(boxPorts.stream(), starts.stream())
        .filter(ref -> ref.number().orElse(Port.LOCAL) < Port.LOCAL)
        .filter(ref -> PortNames.fits(ref.switchName(), owner))
        .map(ref -> (int) ref.number().orElseThrow())
        .collect(Collectors.toSet());
  }

  @Override
  public boolean boxesUseNsh(Switch owner) {
    return nshSwitches.stream().anyMatch(name -> PortNames.fits(name, owner));
  }

  @Override
  public boolean linkAllowed(Switch a, Port portA, Switch b, Port portB) {
    return !onlyDeclared || declared(a, portA, b, portB).isPresent();
  }

  public Optional<DeclaredLink> declared(Switch a, Port portA, Switch b, Port portB) {
    return links.stream()
        .filter(
            link ->
                (PortNames.means(link.a(), a, portA) && PortNames.means(link.b(), b, portB))
                    || (PortNames.means(link.b(), a, portA) && PortNames.means(link.a(), b, portB)))
        .findAny();
  }
}
