package dev.steer.apps.fleet;

import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.PortRef;
import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Gives all names of one port the spelling that was met first. */
public final class PortCanonicalizer implements UnaryOperator<PortRef> {
  private final PortNames names;
  private final Map<Endpoint, PortRef> chosen = new HashMap<>();
  private final Map<PortRef, PortRef> met = new HashMap<>();

  public PortCanonicalizer(PortNames names) {
    this.names = names;
  }

  @Override
  public PortRef apply(PortRef ref) {
    return met.computeIfAbsent(
        names.pin(ref),
        pinned ->
            names
                .resolve(pinned)
                .map(at -> chosen.computeIfAbsent(at, key -> pinned))
                .orElse(pinned));
  }

  /** The spelling that has been chosen for a pinned name's port, or else that name. */
  public PortRef chosenFor(PortRef pinned) {
    return names.resolve(pinned).map(chosen::get).orElse(pinned);
  }

  /** The names that were given another spelling. */
  public Map<PortRef, PortRef> used() {
    Map<PortRef, PortRef> used = new HashMap<>(met);
    used.entrySet().removeIf(entry -> entry.getKey().equals(entry.getValue()));
    return used;
  }
}
