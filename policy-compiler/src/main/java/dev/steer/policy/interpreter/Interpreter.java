package dev.steer.policy.interpreter;

import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The meaning of a document, one packet at a time. The compiler is tested against this. */
public final class Interpreter {
  private static final Prefix BROADCAST = Prefix.parse("255.255.255.255");
  private static final Prefix DHCPV6_SERVERS = Prefix.parse("ff02::1:2");

  private final Document document;
  private final UnaryOperator<PortRef> canonical;

  private Interpreter(Document document, UnaryOperator<PortRef> canonical) {
    this.document = document;
    this.canonical = canonical;
  }

  /** Traces offline, knowing of a port's other names only what {@code switches} says. */
  public static Verdict trace(Document document, PortRef from, Header header) {
    return trace(document, FrameSource.of(from), header);
  }

  /** Traces offline from a host with a given MAC or VLAN. */
  public static Verdict trace(Document document, FrameSource from, Header header) {
    return trace(document, from, header, new DocumentPortNames(document));
  }

  /** Traces with a function that gives all names of one port the same spelling. */
  public static Verdict trace(
      Document document, PortRef from, Header header, UnaryOperator<PortRef> canonical) {
    return trace(document, FrameSource.of(from), header, canonical);
  }

  /** Traces from a host or, at a box's port, from the box's type. */
  public static Verdict trace(
      Document document, FrameSource from, Header header, UnaryOperator<PortRef> canonical) {
    PortRef port = from.port();
    return new Interpreter(document, canonical)
        .trace(port == null ? from : from.at(canonical.apply(port)), header);
  }

  /** Traces what comes out of a type's boxes, whether or not it has any. */
  public static Verdict traceFromType(
      Document document, String type, Header header, UnaryOperator<PortRef> canonical) {
    Interpreter interpreter = new Interpreter(document, canonical);
    return interpreter.hasIngressClass(type)
        ? interpreter.decide(senders -> senders.types.contains(type), header)
        : noPolicy(false, "no traffic starts from type " + Names.quote(type));
  }

  /** The type of the box that sends from there, unless a host does. */
  public static Optional<String> typeAt(
      Document document, FrameSource from, UnaryOperator<PortRef> canonical) {
    PortRef port = from.port();
    return new Interpreter(document, canonical)
        .sender(port == null ? from : from.at(canonical.apply(port)))
        .map(Middlebox::type);
  }

  private Optional<Middlebox> sender(FrameSource from) {
    List<Middlebox> boxes = boxesAt(from.port());
    return boxes.stream()
        .filter(each -> each.mac() != null && each.mac().equals(from.mac()))
        .findFirst()
        .or(() -> boxes.stream().filter(each -> hasIngressClass(each.type())).findFirst())
        .or(() -> boxes.stream().findFirst());
  }

  private Verdict trace(FrameSource from, Header header) {
    Middlebox box = sender(from).orElse(null);
    if (box != null && !hasIngressClass(box.type())) {
      return noPolicy(false, "no traffic starts at a port of middlebox " + Names.quote(box.name()));
    }
    return decide(
        senders -> box == null ? senders.has(from) : senders.types.contains(box.type()), header);
  }

  private Verdict decide(Predicate<Senders> sent, Header header) {
    if (isPlainLan(header)) {
      return noPolicy(true, "IGMP and DHCP broadcasts are switched as on a plain LAN");
    }
    List<Match> matches = matches(sent, header);
    if (matches.isEmpty()) {
      return byDefault(header);
    }
    Match winner =
        matches.stream()
            .filter(match -> matches.stream().noneMatch(other -> other.beats(match)))
            .findFirst()
            .orElseThrow();
    List<Match> others = matches.stream().filter(match -> match != winner).toList();
    Policy policy = winner.policy;
    List<String> via = winner.reverse ? wayBack(policy) : types(policy);
    String beyond =
        terminal(via)
            .map(
                type ->
                    "; the chain ends in "
                        + Names.quote(type)
                        + ", and what comes out is new traffic from that type")
            .orElse("");
    return new Verdict(
        policy.name(),
        winner.reverse,
        via,
        policy.action() == PolicyAction.DELIVER,
        others.stream()
            .map(match -> match.policy.name())
            .filter(name -> !name.equals(policy.name()))
            .distinct()
            .toList(),
        reason(winner, others) + beyond);
  }

  private Verdict byDefault(Header header) {
    if (document.defaultAction() == DefaultAction.ALLOW) {
      return noPolicy(true, "no policy matches, and the default is allow" + asReply(header));
    }
    boolean v4 = header.src().family() == Prefix.Family.IPV4;
    boolean renewal =
        header.proto() == Protocols.UDP
            && header.srcPort() == (v4 ? 68 : 546)
            && header.dstPort() == (v4 ? 67 : 547);
    return renewal
        ? noPolicy(true, "no policy matches, so this DHCP request is addressed to all servers")
        : noPolicy(false, "no policy matches, and the default is drop");
  }

  /** Whether it is one depends on where its receiver is, which a document does not say. */
  private String asReply(Header header) {
    if (List.of(Protocols.TCP, Protocols.ICMP, Protocols.ICMPV6).contains(header.proto())) {
      return "";
    }
    return document.policies().stream()
        .filter(
            it ->
                it.tracked() && it.action() == PolicyAction.DELIVER && it.replies() != Replies.NONE)
        .filter(
            it -> !wayBack(it).isEmpty() && SelectorMatching.matches(it.match(), header.swapped()))
        .max(Comparator.comparingInt(Policy::priority).thenComparing(Policy::name))
        .map(
            it ->
                "; but it may be a reply under policy %s, and then crosses %s"
                    .formatted(Names.quote(it.name()), String.join(" > ", wayBack(it))))
        .orElse("");
  }

  private List<String> wayBack(Policy policy) {
    List<String> via = new ArrayList<>(types(policy));
    via.removeIf(type -> policy.replies() == Replies.DIRECT || isTerminal(type));
    Collections.reverse(via);
    policy.from().stream().filter(this::isTerminal).findFirst().ifPresent(via::add);
    return via;
  }

  private static List<String> types(Policy policy) {
    return policy.via().stream().map(ViaHop::type).toList();
  }

  private Optional<String> terminal(List<String> via) {
    return via.stream().filter(this::isTerminal).findFirst();
  }

  private boolean isTerminal(String type) {
    return Step.Role.of(document.type(type)) == Step.Role.TERMINAL;
  }

  private boolean hasIngressClass(String type) {
    return isTerminal(type)
        || document.policies().stream().anyMatch(policy -> policy.from().contains(type));
  }

  private List<Match> matches(Predicate<Senders> sent, Header header) {
    List<Match> matches = new ArrayList<>();
    for (Policy policy : document.policies()) {
      Selector match = policy.match();
      if (SelectorMatching.matches(match, header)) {
        matches.add(new Match(policy, false, senders(policy.from()), match));
      }
      if (!policy.tracked()
          && policy.action() == PolicyAction.DELIVER
          && policy.replies() != Replies.NONE
          && SelectorMatching.matches(match, header.swapped())) {
        matches.add(
            new Match(
                policy,
                true,
                senders(List.of(terminal(types(policy)).orElse(Policy.ANY))),
                match.swapped()));
      }
    }
    matches.removeIf(match -> !sent.test(match.senders));
    matches.sort(Comparator.comparing(Match::reverse).thenComparing(match -> match.policy.name()));
    return matches;
  }

  private static String reason(Match winner, List<Match> others) {
    String name =
        (winner.reverse ? "the reverse rule of " : "policy ") + Names.quote(winner.policy.name());
    if (others.isEmpty()) {
      return "only " + name + " matches";
    }
    if (others.stream().allMatch(other -> other.policy.priority() < winner.policy.priority())) {
      return name + " has the highest priority";
    }
    return others.stream().allMatch(winner::beats)
        ? name + " is the most specific at the highest priority"
        : name + " is one of several that nothing beats";
  }

  private static Verdict noPolicy(boolean delivered, String reason) {
    return new Verdict(null, false, List.of(), delivered, List.of(), reason);
  }

  private static boolean isPlainLan(Header header) {
    if (header.proto() != Protocols.UDP) {
      return header.proto() == Protocols.IGMP && header.src().family() == Prefix.Family.IPV4;
    }
    List<Integer> ports = List.of(header.srcPort(), header.dstPort());
    return header.dst().equals(BROADCAST)
        ? ports.contains(67) && ports.contains(68)
        : header.dst().equals(DHCPV6_SERVERS) && ports.equals(List.of(546, 547));
  }

  private List<Middlebox> boxesAt(@Nullable PortRef port) {
    return document.middleboxes().stream()
        .filter(box -> box.ports().stream().map(canonical).anyMatch(its -> its.equals(port)))
        .toList();
  }

  private Senders senders(List<String> from) {
    Senders senders = new Senders(new HashSet<>(), new HashSet<>());
    for (String entry : from) {
      Location location =
          document.locations().stream().filter(l -> l.name().equals(entry)).findAny().orElse(null);
      if (entry.equals(Policy.ANY)) {
        senders.hosts.add(new FrameSource(null, null, null));
      } else if (location != null) {
        combine(
            location.ports().stream().map(canonical).toList(),
            location.macs(),
            location.vlans(),
            senders.hosts::add);
      } else if (document.typeNames().contains(entry)) {
        senders.types.add(entry);
      } else {
        senders.hosts.add(FrameSource.of(canonical.apply(PortRef.parse(entry))));
      }
    }
    senders.hosts.removeIf(host -> !boxesAt(host.port()).isEmpty());
    return senders;
  }

  /** Every combination, with null for an empty list. */
  private static void combine(
      List<PortRef> ports, List<String> macs, List<Integer> vlans, Consumer<FrameSource> each) {
    for (int p = 0; p < Math.max(1, ports.size()); p++) {
      for (int m = 0; m < Math.max(1, macs.size()); m++) {
        for (int v = 0; v < Math.max(1, vlans.size()); v++) {
          each.accept(new FrameSource(entry(ports, p), entry(macs, m), entry(vlans, v)));
        }
      }
    }
  }

  private static <T> @Nullable T entry(List<T> list, int index) {
    return list.isEmpty() ? null : list.get(index);
  }

  /** Who a policy's traffic comes from. In one of these hosts, null allows every value. */
  private record Senders(Set<FrameSource> hosts, Set<String> types) {
    boolean has(FrameSource host) {
      return IntStream.range(0, 8)
          .mapToObj(
              open ->
                  new FrameSource(
                      (open & 1) == 0 ? host.port() : null,
                      (open & 2) == 0 ? host.mac() : null,
                      (open & 4) == 0 ? host.vlan() : null))
          .anyMatch(hosts::contains);
    }

    boolean isWithin(Senders other) {
      return other.types.containsAll(types) && hosts.stream().allMatch(other::has);
    }
  }

  private record Match(Policy policy, boolean reverse, Senders senders, Selector selector) {
    boolean beats(Match other) {
      if (policy.priority() != other.policy.priority()) {
        return policy.priority() > other.policy.priority();
      }
      return this != other && isWithin(other) && !other.isWithin(this);
    }

    private boolean isWithin(Match other) {
      return senders.isWithin(other.senders) && SelectorMatching.isWithin(selector, other.selector);
    }
  }
}
