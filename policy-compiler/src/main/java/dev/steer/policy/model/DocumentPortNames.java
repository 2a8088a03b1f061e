package dev.steer.policy.model;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Gives a port one spelling as far as the document alone can: by alias, else by datapath id. */
public final class DocumentPortNames implements UnaryOperator<PortRef> {
  private final Set<String> names = new HashSet<>();
  private final Map<Long, String> byDpid = new HashMap<>();

  public DocumentPortNames(Document document) {
    for (SwitchAlias alias : document.switches()) {
      names.add(alias.name());
      byDpid.put(alias.dpid(), alias.name());
    }
  }

  @Override
  public PortRef apply(PortRef port) {
    OptionalLong dpid = PortRef.dpid(port.switchName());
    if (dpid.isEmpty() || names.contains(port.switchName())) {
      return port;
    }
    long id = dpid.getAsLong();
    return new PortRef(byDpid.getOrDefault(id, String.format("%016x", id)), port.port());
  }
}
