package dev.steer.apps.fleet;

import com.google.common.base.CharMatcher;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Network;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.SwitchAlias;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;

/** Turns the ports that a document names into ports of the network. */
public final class PortNames {
  private final Map<String, Long> aliases = new HashMap<>();
  private final Map<Long, String> aliasOf = new HashMap<>();
  private final Map<String, List<Switch>> byBridge = new HashMap<>();
  private final Network network;

  public PortNames(Document document, Network network) {
    this.network = network;
    for (SwitchAlias alias : document.switches()) {
      aliases.put(alias.name(), alias.dpid());
      aliasOf.put(alias.dpid(), alias.name());
    }
    for (Switch owner : network.switches().values()) {
      byBridge.computeIfAbsent(owner.name(), name -> new ArrayList<>()).add(owner);
    }
  }

  public static String formatDpid(long dpid) {
    return HexFormat.of().toHexDigits(dpid);
  }

  /** The spelling that means the same under any document's aliases. */
  public PortRef pin(PortRef ref) {
    Long dpid = aliases.get(ref.switchName());
    return dpid == null ? ref : new PortRef(formatDpid(dpid), ref.port());
  }

  /** Whether a pinned name could mean this port. */
  public static boolean fits(PortRef pinned, Switch owner, Port port) {
    return fits(pinned, port) && fits(pinned.switchName(), owner);
  }

  private static boolean fits(PortRef ref, Port port) {
    if (ref.port().equals(PortRef.LOCAL)) {
      return port.number() == Port.LOCAL;
    }
    OptionalLong number = ref.number();
    return number.isPresent()
        ? number.getAsLong() == port.number() && !port.numberReused()
        : shown(ref).equals(port.name());
  }

  /** Whether a pinned name means this port, and could mean no other of its switch. */
  public static boolean means(PortRef pinned, Switch owner, Port port) {
    return fits(pinned, owner, port)
        && shownWhole(pinned)
        && owner.ports().values().stream().filter(other -> fits(pinned, other)).count() == 1;
  }

  /** Whether a pinned switch's name could mean this switch. */
  public static boolean fits(String pinned, Switch owner) {
    return pinned.equals(owner.name())
        || PortRef.dpid(pinned).equals(OptionalLong.of(owner.dpid()));
  }

  /** Whether OpenFlow would show a port of this name unchanged. If not, others can look like it. */
  static boolean shownWhole(PortRef ref) {
    return shown(ref).equals(ref.port());
  }

  private static String shown(PortRef ref) {
    String name = ref.port();
    if (name.length() <= Port.NAME_BYTES && CharMatcher.ascii().matchesAllOf(name)) {
      return name;
    }
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    String cut =
        new String(bytes, 0, Math.min(bytes.length, Port.NAME_BYTES), StandardCharsets.US_ASCII);
    return CharMatcher.ascii().negate().replaceFrom(cut, '?');
  }

  /** The switches that an alias, a bridge's name or a datapath id could mean. */
  public List<Switch> switches(String name) {
    Long aliased = aliases.get(name);
    return pinnedSwitches(aliased == null ? name : formatDpid(aliased));
  }

  private List<Switch> pinnedSwitches(String name) {
    Set<Switch> found = new LinkedHashSet<>(byBridge.getOrDefault(name, List.of()));
    PortRef.dpid(name).stream()
        .mapToObj(network.switches()::get)
        .filter(Objects::nonNull)
        .forEach(found::add);
    return List.copyOf(found);
  }

  /** The ports that a pinned name could mean: several if bridges or ports share a name. */
  public List<Endpoint> candidates(PortRef pinned) {
    List<Endpoint> found = new ArrayList<>();
    for (Switch owner : pinnedSwitches(pinned.switchName())) {
      for (Port port : owner.ports().values()) {
        if (fits(pinned, port)) {
          found.add(new Endpoint(owner.dpid(), port.number()));
        }
      }
    }
    return found;
  }

  /** The port that a pinned name means, if it has appeared and there is no doubt. */
  public Optional<Endpoint> resolve(PortRef pinned) {
    List<Endpoint> found = candidates(pinned);
    return found.size() == 1 && shownWhole(pinned) ? Optional.of(found.get(0)) : Optional.empty();
  }

  /** Why it cannot be told which port a pinned name means, with the remedy. */
  public Optional<String> doubt(PortRef pinned) {
    List<Endpoint> found = candidates(pinned);
    if (shownWhole(pinned) && found.size() <= 1) {
      return Optional.empty();
    }
    String ports = found.stream().map(this::name).collect(Collectors.joining(" or "));
    if (!shownWhole(pinned)) {
      return Optional.of(
          "port %s cannot be recognized, as OpenFlow shows only %d ASCII characters of a name; write its number%s"
              .formatted(
                  pinned, Port.NAME_BYTES, found.isEmpty() ? "" : " (it may be " + ports + ")"));
    }
    return Optional.of(
        found.stream().map(Endpoint::dpid).distinct().count() > 1
            ? "several bridges are called %s; use an alias or a datapath id"
                .formatted(pinned.switchName())
            : "port %s could be %s, as OpenFlow cuts their names short; write its number"
                .formatted(pinned, ports));
  }

  /** Whether two pinned names are known to mean one port. */
  public boolean same(PortRef a, PortRef b) {
    return a.equals(b) || (resolve(a).isPresent() && resolve(a).equals(resolve(b)));
  }

  /** A switch's alias; else its bridge's name, if no other has it; else its datapath id. */
  public String name(long dpid) {
    String alias = aliasOf.get(dpid);
    if (alias != null) {
      return alias;
    }
    Switch owner = network.switches().get(dpid);
    return owner != null && switches(owner.name()).equals(List.of(owner))
        ? owner.name()
        : formatDpid(dpid);
  }

  public String name(Endpoint at) {
    return name(at.dpid()) + ":" + (at.port() == Port.LOCAL ? PortRef.LOCAL : at.port());
  }
}
