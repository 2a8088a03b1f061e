package dev.steer.core.discovery;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.NshHeader;
import dev.steer.core.network.PortRole;
import dev.steer.core.network.Switch;
import dev.steer.core.time.Clocks;
import dev.steer.core.wire.PortState;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The switches, links and hosts, and the rules by which a port gets its role. It sends nothing. */
public final class Topology {
  /** Rounds of probes that a link may miss. */
  static final int MISSES_ALLOWED = 3;

  final Map<Long, SwitchRecord> nodes = new TreeMap<>(Long::compareUnsigned);
  final Set<ProbedLink> wires = new LinkedHashSet<>();
  final Map<Long, Host> hosts = new TreeMap<>();

  private final Runnable onChange;
  private final BiConsumer<String, String> events;
  private final Set<SwitchRecord> touched = new LinkedHashSet<>();
  private PortRules rules = PortRules.OPEN;
  private Network snapshot = Network.EMPTY;
  private boolean structureChanged;
  private boolean hostsChanged;

  /** Neither callback may call back before it returns. */
  public Topology(Runnable onChange, BiConsumer<String, String> events) {
    this.onChange = onChange;
    this.events = events;
  }

  public Network network() {
    if (structureChanged || hostsChanged) {
      Map<Long, Switch> switches = snapshot.switches();
      Set<Link> links = snapshot.links();
      Map<Link, Integer> narrow = snapshot.narrow();
      if (structureChanged) {
        Map<Link, Integer> mtus = new TreeMap<>();
        wires.stream()
            .filter(wire -> wire.allowed)
            .forEach(wire -> wire.narrow.ifPresent(mtu -> mtus.put(wire.link, mtu)));
        narrow = SwitchRecord.keep(narrow, mtus);
        Map<Long, Switch> views = new LinkedHashMap<>();
        nodes.forEach((dpid, node) -> views.put(dpid, node.view));
        switches = SwitchRecord.keep(switches, views);
        links =
            SwitchRecord.keep(
                links,
                wires.stream()
                    .filter(wire -> wire.allowed)
                    .map(wire -> wire.link)
                    .collect(Collectors.toCollection(TreeSet::new)));
      }
      snapshot =
          SwitchRecord.keep(
              snapshot,
              new Network(
                  switches,
                  links,
                  hostsChanged ? SwitchRecord.keep(snapshot.hosts(), hosts) : snapshot.hosts(),
                  narrow));
      structureChanged = false;
      hostsChanged = false;
    }
    return snapshot;
  }

  public String name(long dpid) {
    SwitchRecord node = nodes.get(dpid);
    return node == null ? HexFormat.of().toHexDigits(dpid) : node.name();
  }

  String name(Endpoint at) {
    return name(at.dpid()) + ":" + at.port();
  }

  public void setRules(PortRules next) {
    rules = next;
    applyRules(nodes.values());
  }

  /** Applies the rules in force to what was loaded from the store. */
  public void applyRules() {
    applyRules(nodes.values());
  }

  /**
   * Ports that are as they were keep their roles, links and hosts. Returns when the switch
   * connected before, in milliseconds of the monotonic clock, if it was carrying traffic.
   */
  public Optional<Long> connected(long dpid, List<PortState> ports) {
    SwitchRecord node = nodes.computeIfAbsent(dpid, SwitchRecord::new);
    Optional<Long> before =
        Optional.of(node.connectedAtMillis)
            .filter(
                time ->
                    node.sites.values().stream()
                        .anyMatch(site -> site.proofs > 0 || site.role() == PortRole.LINK));
    node.connected = true;
    node.connectedAtMillis = Clocks.monotonic().toEpochMilli();
    node.nshAsked = false;
    node.nshAnswers = 0;
    Set<Integer> gone = new HashSet<>(node.sites.keySet());
    for (PortState port : ports) {
      PortRecord site = node.sites.get(port.number());
      if (site != null && !site.replacedBy(port)) {
        gone.remove(port.number());
      }
    }
    gone.forEach(number -> removePort(node, number));
    ports.forEach(port -> updatePort(node, port));
    applyRules(List.of(node));
    return before;
  }

  public void disconnected(long dpid) {
    SwitchRecord node = node(dpid);
    node.connected = false;
    node.disconnectedAt = System.nanoTime();
    touched.add(node);
    publish();
  }

  public void portChanged(long dpid, PortState port, boolean removed) {
    SwitchRecord node = node(dpid);
    if (removed) {
      removePort(node, port.number());
    } else {
      updatePort(node, port);
    }
    applyRules(List.of(node));
  }

  /** Sets, or with an empty text clears, the warning about a switch's settings. */
  public void suspect(long dpid, String warning) {
    SwitchRecord node = node(dpid);
    node.suspicion = warning;
    touched.add(node);
    publish();
  }

  /** The ports that faced the switch stay shut, since it may still be forwarding by old rules. */
  public void forget(long dpid) {
    SwitchRecord node = nodes.get(dpid);
    if (node != null) {
      for (PortRecord site : node.sites.values()) {
        site.wires.forEach(wire -> wire.other(site).held = true);
        reset(site, "the switch was forgotten");
      }
      nodes.remove(dpid);
      touched.remove(node);
      changedStructure();
      publish();
    }
  }

  @Nullable PortRecord site(Endpoint at) {
    SwitchRecord node = nodes.get(at.dpid());
    return node == null ? null : node.sites.get(at.port());
  }

  PortRules rules() {
    return rules;
  }

  void setNsh(SwitchRecord node, NshHeader header) {
    if (node.nsh != header) {
      node.nsh = header;
      touched.add(node);
      publish();
    }
  }

  SwitchRecord node(long dpid) {
    return Objects.requireNonNull(nodes.get(dpid));
  }

  /** Counts a round of probes, sent at the given time, that did not come back. */
  void unanswered(List<PortRecord> sites, long sentAt) {
    for (PortRecord site : sites) {
      if (site(site.at) == site
          && site.undecided()
          && sentAt - site.since >= 0
          && ++site.proofs == PortRecord.PROOFS_NEEDED) {
        touch(site);
      }
    }
    publish();
  }

  /** An authentic probe, sent at the given time, has arrived. */
  void heard(Endpoint from, Endpoint to, boolean direct, long sentAt) {
    PortRecord sender = site(from);
    PortRecord receiver = site(to);
    if (sender == null
        || receiver == null
        || !sender.probed()
        || !receiver.probed()
        || sentAt - sender.since < 0) {
      return;
    }
    ProbedLink wire =
        sender.wires.stream()
            .filter(known -> known.other(sender) == receiver)
            .findAny()
            .orElse(null);
    if (wire == null) {
      wire = attach(sender, receiver, direct);
      wire.allowed = permits(wire);
      announce(wire);
    }
    wire.silentRounds = 0;
    if (direct) {
      wire.indirectRounds = 0;
      setDirect(wire, true);
    }
    publish();
  }

  /** Ages the links whose two switches are both known to have sent a round of probes. */
  void roundEnded(Set<Long> witnesses) {
    for (ProbedLink wire : List.copyOf(wires)) {
      if (!witnesses.contains(wire.a.at.dpid()) || !witnesses.contains(wire.b.at.dpid())) {
        continue;
      }
      if (++wire.silentRounds > MISSES_ALLOWED) {
        boolean cable = wire.link.direct() && wire.a.at.dpid() != wire.b.at.dpid();
        wire.a.held = cable;
        wire.b.held = cable;
        cut(wire, "probes no longer cross it");
      } else if (++wire.indirectRounds > 2 * MISSES_ALLOWED) {
        setDirect(wire, false);
      }
    }
    publish();
  }

  /** Records a link's MTU, or with none that it is large enough. */
  void measured(ProbedLink wire, OptionalInt narrow) {
    if (!wire.narrow.equals(narrow)) {
      wire.narrow = narrow;
      changedStructure();
    }
  }

  /** Adds, moves or updates a host, whose port must exist. */
  void put(Host host) {
    Host old = hosts.put(host.mac(), host);
    if (old != null) {
      Objects.requireNonNull(site(old.at())).hosts.remove(host.mac());
    }
    Objects.requireNonNull(site(host.at())).hosts.add(host.mac());
    hostsChanged = true;
    onChange.run();
  }

  ProbedLink attach(PortRecord one, PortRecord other, boolean direct) {
    ProbedLink wire = new ProbedLink(one, other, direct);
    wires.add(wire);
    for (PortRecord end : one == other ? List.of(one) : List.of(one, other)) {
      end.wires.add(wire);
      end.held = false;
      dropHosts(end);
      touch(end);
    }
    return wire;
  }

  /** Builds the views of switches that were filled in from the store. */
  void restored() {
    touched.addAll(nodes.values());
    publish();
  }

  private void updatePort(SwitchRecord node, PortState port) {
    PortRecord site = node.sites.get(port.number());
    if (site == null || !site.name.equals(port.name())) {
      removePort(node, port.number());
      site = new PortRecord(node.dpid, port);
      node.sites.put(port.number(), site);
    }
    site.address = port.address();
    if (site.up != port.up()) {
      site.up = port.up();
      reset(site, name(site.at) + " went down");
    }
  }

  private void removePort(SwitchRecord node, int number) {
    PortRecord site = node.sites.get(number);
    if (site != null) {
      reset(site, name(site.at) + " was removed");
      node.sites.remove(number);
    }
  }

  private void applyRules(Collection<SwitchRecord> changed) {
    for (SwitchRecord node : changed) {
      node.refresh(node.view.warnings());
      touched.add(node);
      Map<PortRecord, NumberedPorts.Mismatch> mismatches =
          node.numbered.check(node, rules.numbersUsed(node.view));
      for (PortRecord site : node.sites.values()) {
        NumberedPorts.Mismatch mismatch = mismatches.get(site);
        if ((mismatch == null) != (site.mismatch == null)) {
          reset(site, name(site.at) + " is not the port that the policy knows by its number");
        }
        site.mismatch = mismatch;
        if (rules.reserved(node.view, site.port()) != site.reserved) {
          site.reserved = !site.reserved;
          reset(site, name(site.at) + " is a middlebox's port");
        }
      }
    }
    for (ProbedLink wire :
        changed.stream()
            .flatMap(node -> node.sites.values().stream())
            .flatMap(site -> site.wires.stream())
            .distinct()
            .toList()) {
      if (permits(wire) != wire.allowed) {
        wire.allowed = !wire.allowed;
        touch(wire.a);
        touch(wire.b);
        announce(wire);
      }
    }
    publish();
  }

  /** A host can send a probe back, and must not turn its own port into a link by that. */
  private boolean permits(ProbedLink wire) {
    return wire.a != wire.b
        && rules.linkAllowed(
            node(wire.a.at.dpid()).view, wire.a.port(), node(wire.b.at.dpid()).view, wire.b.port());
  }

  private void announce(ProbedLink wire) {
    events.accept(
        wire.allowed ? "link-up" : "link-refused",
        wire.allowed ? "found " + describe(wire) : refusal(wire));
  }

  private String describe(ProbedLink wire) {
    return "the link between " + name(wire.a.at) + " and " + name(wire.b.at);
  }

  private String refusal(ProbedLink wire) {
    return wire.a == wire.b
        ? name(wire.a.at)
            + " gets its own frames back and is not used; if a middlebox is there, register it"
        : describe(wire) + " is not declared and is not used";
  }

  private void setDirect(ProbedLink wire, boolean direct) {
    if (wire.link.direct() != direct) {
      wire.link = new Link(wire.a.at, wire.b.at, direct);
      changedStructure();
    }
  }

  private void reset(PortRecord site, String reason) {
    List.copyOf(site.wires).forEach(wire -> cut(wire, reason));
    dropHosts(site);
    site.held = false;
    site.doubt();
    touch(site);
  }

  private void cut(ProbedLink wire, String reason) {
    wires.remove(wire);
    for (PortRecord end : List.of(wire.a, wire.b)) {
      end.wires.remove(wire);
      end.doubt();
      touch(end);
    }
    if (wire.allowed) {
      events.accept("link-down", "lost " + describe(wire) + ": " + reason);
    }
  }

  private void dropHosts(PortRecord site) {
    hostsChanged |= !site.hosts.isEmpty();
    site.hosts.forEach(hosts::remove);
    site.hosts.clear();
  }

  private void touch(PortRecord site) {
    touched.add(node(site.at.dpid()));
  }

  private void publish() {
    if (!touched.isEmpty()) {
      touched.forEach(node -> node.refresh(warnings(node)));
      touched.clear();
      changedStructure();
    }
  }

  private void changedStructure() {
    structureChanged = true;
    onChange.run();
  }

  private List<String> warnings(SwitchRecord node) {
    Set<String> warnings = new LinkedHashSet<>();
    if (!node.suspicion.isEmpty()) {
      warnings.add(node.suspicion);
    }
    for (PortRecord site : node.sites.values()) {
      site.wires.stream()
          .filter(wire -> !wire.allowed)
          .forEach(wire -> warnings.add(refusal(wire)));
      if (site.mismatch != null && !site.reserved) {
        warnings.add("port " + name(site.at) + " is closed: " + site.mismatch.reason());
      }
      if (site.held && site.wires.isEmpty()) {
        warnings.add(
            name(site.at)
                + " led to a switch that is no longer heard; to use it for hosts, take the port down and up");
      }
    }
    return List.copyOf(warnings);
  }
}
