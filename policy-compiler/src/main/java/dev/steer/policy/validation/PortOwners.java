package dev.steer.policy.validation;

import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SwitchAlias;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Remembers which box or link has each port, whichever way its switch is spelt. */
final class PortOwners {
  private final Map<String, Long> aliases = new HashMap<>();
  private final Map<PortRef, ItemErrors> owners = new HashMap<>();
  private final Map<PortRef, Map<String, ItemErrors>> sharers = new HashMap<>();

  PortOwners(List<SwitchAlias> switches) {
    switches.forEach(alias -> aliases.putIfAbsent(alias.name(), alias.dpid()));
  }

  /**
   * Gives a port to a box or a link, unless it is taken.
   *
   * @param mac a routed box's own, by which it can share the port with others that have one
   */
  void claim(PortRef port, @Nullable String mac, ItemErrors owner, String key) {
    if (port.switchName().isEmpty()) {
      return;
    }
    ItemErrors first = owners.putIfAbsent(canonical(port), owner);
    if (mac != null && (first == null || sharers.containsKey(canonical(port)))) {
      first =
          sharers.computeIfAbsent(canonical(port), at -> new HashMap<>()).putIfAbsent(mac, owner);
    }
    if (owner.equals(first)) {
      owner.refuse(
          owner.section() == DocumentSection.LINKS
              ? "both ends are the same port"
              : "\"in\" and \"out\" are the same port; for a box with one port, leave \"out\" out",
          key);
    } else if (first != null) {
      owner.refuse(
          "port "
              + Names.quote(port.toString())
              + " already belongs to "
              + first.label()
              + "; use another port, or remove that "
              + first.section().item()
              + (mac != null || sharers.containsKey(canonical(port))
                  ? " (routed boxes can share a port if each gives a \"mac\" of its own)"
                  : ""),
          key);
    }
  }

  /** Refuses a port as a place where traffic starts if a box or a link has it. */
  void checkStart(PortRef port, ItemErrors blame, String key, int index) {
    ItemErrors owner = owners.get(canonical(port));
    if (owner != null) {
      blame.refuse(
          "port "
              + Names.quote(port.toString())
              + " belongs to "
              + owner.label()
              + ", so traffic cannot start there; use a port that faces hosts",
          key,
          index);
    }
  }

  /** Whether two ports that could be read are on different switches, as far as the file says. */
  boolean onTwoSwitches(PortRef a, PortRef b) {
    return !a.switchName().isEmpty()
        && !canonical(a).switchName().equals(canonical(b).switchName());
  }

  private PortRef canonical(PortRef port) {
    Long aliased = aliases.get(port.switchName());
    OptionalLong dpid =
        aliased == null ? PortRef.dpid(port.switchName()) : OptionalLong.of(aliased);
    return dpid.isPresent()
        ? new PortRef(HexFormat.of().toHexDigits(dpid.getAsLong()), port.port())
        : port;
  }
}
