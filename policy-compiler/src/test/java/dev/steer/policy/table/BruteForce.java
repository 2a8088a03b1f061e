package dev.steer.policy.table;

import static dev.steer.policy.table.RandomPolicies.HEADERS;
import static dev.steer.policy.table.RandomPolicies.SENDERS;

import dev.steer.policy.interpreter.SelectorMatching;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.Step.Hop;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The findings of a document, worked out from their definitions over every packet there is. */
final class BruteForce {
  final Set<String> conflicts = new TreeSet<>();
  final Set<String> ties = new TreeSet<>();
  final Set<String> mixUps = new TreeSet<>();
  final Set<String> shadowed = new TreeSet<>();

  private final List<ModelRule> directedPolicies = new ArrayList<>();
  private final Map<Step.Pool, ModelRule> blinders = new HashMap<>();
  private final Map<Header, ModelRule[]> bySender = new HashMap<>();
  private final Map<Header, List<ModelRule>> winners = new HashMap<>();

  /** Takes from the table only the steps, and the order that picks one of several equal winners. */
  BruteForce(Document document, RuleTable table) {
    Map<String, Policy> policies = new HashMap<>();
    document.policies().forEach(policy -> policies.put(policy.name(), policy));
    for (Rule rule : table.rules()) {
      Policy policy = policies.get(rule.policy());
      List<String> from = rule.reverse() ? receivers(policy) : policy.from();
      Predicate<FrameSource> own =
          sender ->
              rule.ingressClasses() == null
                  ? RandomPolicies.type(sender) == null
                  : rule.ingressClasses().contains(RandomPolicies.ingressClass(table, sender));
      Optional<String> terminal =
          SENDERS.stream().filter(own).map(RandomPolicies::type).filter(BruteForce::ends).findAny();
      Step back =
          table.rules().stream()
              .filter(other -> other.reverse() && other.policy().equals(rule.policy()))
              .map(Rule::step)
              .filter(step -> step.terminal().equals(terminal))
              .findAny()
              .orElse(null);
      BitSet whole = packets(policy, rule.reverse(), sender -> RandomPolicies.has(from, sender));
      ModelRule directed =
          new ModelRule(rule, policy, packets(policy, rule.reverse(), own), whole, back);
      directedPolicies.add(directed);
      List<String> via = Documents.via(rule.step());
      if (!rule.reverse() && via.contains("rw")) {
        rule.step().hops().subList(via.indexOf("rw") + 1, via.size()).stream()
            .filter(hop -> !hop.pool().labelled())
            .forEach(hop -> blinders.putIfAbsent(hop.pool(), directed));
      }
    }
    precedence();
    for (Header header : HEADERS) {
      strayReplies(header);
      collisions(header);
    }
  }

  static String pair(String a, String b) {
    return new TreeSet<>(List.of(a, b)).toString();
  }

  Set<Step.Pool> conntrackOnlyPools() {
    return blinders.keySet();
  }

  private static boolean ends(String type) {
    return "lb".equals(type) || "nat".equals(type);
  }

  private static List<String> receivers(Policy policy) {
    return List.of(
        policy.via().stream()
            .map(ViaHop::type)
            .filter(BruteForce::ends)
            .findAny()
            .orElse(Policy.ANY));
  }

  private static BitSet packets(Policy policy, boolean reverse, Predicate<FrameSource> sends) {
    int[] senders =
        IntStream.range(0, SENDERS.size()).filter(s -> sends.test(SENDERS.get(s))).toArray();
    BitSet packets = new BitSet();
    for (int h = 0; h < HEADERS.size(); h++) {
      if (SelectorMatching.matches(
          policy.match(), reverse ? HEADERS.get(h).swapped() : HEADERS.get(h))) {
        for (int sender : senders) {
          packets.set(h * SENDERS.size() + sender);
        }
      }
    }
    return packets;
  }

  private void precedence() {
    List<BitSet> unbeaten = new ArrayList<>();
    directedPolicies.forEach(directed -> shadowed.add(directed.name()));
    for (ModelRule directed : directedPolicies) {
      BitSet left = (BitSet) directed.packets.clone();
      directedPolicies.stream()
          .filter(other -> other.beats(directed))
          .forEach(o -> left.andNot(o.packets));
      if (!left.isEmpty() && !directed.rule.reverse()) {
        shadowed.remove(directed.name());
      }
      for (int i = 0; i < unbeaten.size(); i++) {
        ModelRule other = directedPolicies.get(i);
        boolean forward = !directed.rule.reverse() && !other.rule.reverse();
        if (left.intersects(unbeaten.get(i))
            && (!directed.rule.step().equals(other.rule.step())
                || (forward && !Objects.equals(directed.back, other.back)))) {
          (forward ? conflicts : ties).add(pair(directed.name(), other.name()));
        }
      }
      unbeaten.add(left);
    }
    for (int h = 0; h < HEADERS.size(); h++) {
      ModelRule[] found = new ModelRule[SENDERS.size()];
      for (int packet = h * SENDERS.size(); packet < (h + 1) * SENDERS.size(); packet++) {
        for (int i = 0; i < directedPolicies.size(); i++) {
          if (unbeaten.get(i).get(packet)) {
            found[packet % SENDERS.size()] = directedPolicies.get(i);
            break;
          }
        }
      }
      bySender.put(HEADERS.get(h), found);
      winners.put(
          HEADERS.get(h),
          directedPolicies.stream()
              .filter(directed -> Stream.of(found).anyMatch(it -> it == directed))
              .toList());
    }
  }

  private void strayReplies(Header header) {
    for (ModelRule directed : winners.get(header)) {
      if (directed.rule.reverse() || directed.back == null) {
        continue;
      }
      List<String> receivers = receivers(directed.policy);
      for (int s = 0; s < SENDERS.size(); s++) {
        ModelRule taker = bySender.get(header.swapped())[s];
        if (taker != null
            && taker.rule.reverse()
            && !taker.rule.step().equals(directed.back)
            && RandomPolicies.has(receivers, SENDERS.get(s))) {
          mixUps.add(pair(directed.name(), taker.name()));
        }
      }
    }
  }

  private void collisions(Header header) {
    List<Candidate> candidates = new ArrayList<>();
    Set<String> askers = new HashSet<>();
    for (ModelRule directed : winners.get(header)) {
      directed.rule.step().hops().forEach(hop -> candidates.add(new Candidate(directed, hop)));
    }
    for (ModelRule directed : winners.get(header.swapped())) {
      if (!directed.rule.reverse()) {
        askers.add(directed.name());
      }
      directed
          .rule
          .step()
          .firstReply()
          .orElse(Step.DROP)
          .hops()
          .forEach(hop -> candidates.add(new Candidate(directed, hop)));
    }
    for (Candidate a : candidates) {
      ModelRule blinder = blinders.get(a.hop.pool());
      if (blinder != null) {
        if (a.relies()) {
          mixUps.add(pair(a.directed.name(), blinder.name()));
        }
        continue;
      }
      for (Candidate b : candidates) {
        boolean exempt =
            a.directed.rule.reverse() && !b.relies() && !askers.contains(a.directed.name());
        if (a.relies()
            && !a.hop.pool().labelled()
            && (a.hop.side() == b.hop.side() ? !exempt : a.hop.pool().type().equals("one"))
            && a.hop.pool().equals(b.hop.pool())
            && !a.hop.next().equals(b.hop.next())) {
          mixUps.add(pair(a.directed.name(), b.directed.name()));
        }
      }
    }
  }

  private record Candidate(ModelRule directed, Hop hop) {
    boolean relies() {
      return hop.tracking() != Step.Tracking.BOTH_WAYS || hop.pool().type().equals("x");
    }
  }

  private record ModelRule(Rule rule, Policy policy, BitSet packets, BitSet whole, Step back) {
    String name() {
      return policy.name();
    }

    boolean beats(ModelRule other) {
      BitSet outside = (BitSet) whole.clone();
      outside.andNot(other.whole);
      return policy.priority() != other.policy.priority()
          ? policy.priority() > other.policy.priority()
          : outside.isEmpty() && !whole.equals(other.whole);
    }
  }
}
