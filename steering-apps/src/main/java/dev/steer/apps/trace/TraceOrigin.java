package dev.steer.apps.trace;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.TraceRequest;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Where a traced packet starts. A question may say so in any way that a policy's {@code from} can.
 *
 * @param source its port is null if the question leaves that open
 * @param type that of the box which sends it; null for a host
 */
record TraceOrigin(FrameSource source, @Nullable String type) {
  /** A location stands for its first port, MAC and VLAN, and a type for its first box. */
  static TraceOrigin of(
      Document document, TraceRequest question, UnaryOperator<PortRef> canonical) {
    String from = question.from();
    String mac = question.mac();
    Integer vlan = question.vlan();
    if (from.equals(Policy.ANY)) {
      return new TraceOrigin(new FrameSource(null, mac, vlan), null);
    }
    for (Location it : document.locations()) {
      if (it.name().equals(from)) {
        return new TraceOrigin(
            new FrameSource(
                first(it.ports()),
                mac == null ? first(it.macs()) : mac,
                vlan == null ? first(it.vlans()) : vlan),
            null);
      }
    }
    if (document.typeNames().contains(from)) {
      PortRef exit =
          document.middleboxes().stream()
              .filter(box -> box.type().equals(from))
              .map(box -> Objects.requireNonNullElse(box.out(), box.in()))
              .findFirst()
              .orElse(null);
      return new TraceOrigin(new FrameSource(exit, mac, vlan), from);
    }
    if (!from.contains(":")) {
      throw new Refusal(
          Refusal.Reason.MISTAKEN,
          Names.quote(from)
              + " is not a port, a location or a type; write SWITCH:NUMBER or SWITCH:PORT-NAME,"
              + " such as s1:3");
    }
    FrameSource source = new FrameSource(PortRef.parse(from), mac, vlan);
    return new TraceOrigin(source, Interpreter.typeAt(document, source, canonical).orElse(null));
  }

  private static <T> @Nullable T first(List<T> items) {
    return items.isEmpty() ? null : items.get(0);
  }

  TraceOrigin withMac(@Nullable String mac) {
    return new TraceOrigin(new FrameSource(source.port(), mac, source.vlan()), type);
  }

  Verdict verdict(Document document, Header packet, UnaryOperator<PortRef> canonical) {
    return type != null && source.port() == null
        ? Interpreter.traceFromType(document, type, packet, canonical)
        : Interpreter.trace(document, source, packet, canonical);
  }

  /** The journey that a verdict on this sender's packet stands for. */
  Step firstStep(RuleTable table, Verdict verdict) {
    return table.rules().stream()
        .filter(
            rule -> rule.policy().equals(verdict.policy()) && rule.reverse() == verdict.reverse())
        .max(
            Comparator.comparing((Rule rule) -> types(rule.step()).equals(verdict.via()))
                .thenComparing(this::sendsUnder))
        .map(Rule::step)
        .orElse(verdict.delivered() ? new Step.Deliver() : Step.DROP);
  }

  /** A policy has a rule for each kind of sender. */
  private boolean sendsUnder(Rule rule) {
    Set<IngressClass> starts = rule.ingressClasses();
    return starts == null
        ? type == null
        : starts.stream().anyMatch(start -> Objects.equals(start.type(), type));
  }

  private static List<String> types(Step step) {
    return step.hops().stream().map(hop -> hop.pool().type()).toList();
  }
}
