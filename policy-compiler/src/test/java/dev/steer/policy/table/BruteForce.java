package dev.steer.policy.table;

import static dev.steer.policy.table.Universe.HEADERS;
import static dev.steer.policy.table.Universe.SENDERS;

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

  private final List<Claim> claims = new ArrayList<>();
  private final Map<Step.Pool, Claim> blinders = new HashMap<>();
  private final Map<Header, Claim[]> bySender = new HashMap<>();
  private final Map<Header, List<Claim>> winners = new HashMap<>();

  /** Takes from the table only the steps, and the order that picks one of several equal winners. */
  BruteForce(Document document, RuleTable table) {
    Map<String, Policy> policies = new HashMap<>();
    document.policies().forEach(policy -> policies.put(policy.name(), policy));
    for (Rule rule : table.rules()) {
      Policy policy = policies.get(rule.policy());
      List<String> from = rule.reverse() ? receivers(policy) : policy.from();
      Predicate<FrameSource> own =
          sender ->
              rule.starts() == null
                  ? Universe.type(sender) == null
                  : rule.starts().contains(Universe.start(table, sender));
      Optional<String> terminal =
          SENDERS.stream().filter(own).map(Universe::type).filter(BruteForce::ends).findAny();
      Step back =
          table.rules().stream()
              .filter(other -> other.reverse() && other.policy().equals(rule.policy()))
              .map(Rule::step)
              .filter(step -> step.terminal().equals(terminal))
              .findAny()
              .orElse(null);
      BitSet whole = packets(policy, rule.reverse(), sender -> Universe.has(from, sender));
      Claim claim = new Claim(rule, policy, packets(policy, rule.reverse(), own), whole, back);
      claims.add(claim);
      List<String> via = Documents.via(rule.step());
      if (!rule.reverse() && via.contains("rw")) {
        rule.step().hops().subList(via.indexOf("rw") + 1, via.size()).stream()
            .filter(hop -> !hop.pool().labelled())
            .forEach(hop -> blinders.putIfAbsent(hop.pool(), claim));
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

  Set<Step.Pool> blindPools() {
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
    claims.forEach(claim -> shadowed.add(claim.name()));
    for (Claim claim : claims) {
      BitSet left = (BitSet) claim.packets.clone();
      claims.stream().filter(other -> other.beats(claim)).forEach(o -> left.andNot(o.packets));
      if (!left.isEmpty() && !claim.rule.reverse()) {
        shadowed.remove(claim.name());
      }
      for (int i = 0; i < unbeaten.size(); i++) {
        Claim other = claims.get(i);
        boolean forward = !claim.rule.reverse() && !other.rule.reverse();
        if (left.intersects(unbeaten.get(i))
            && (!claim.rule.step().equals(other.rule.step())
                || (forward && !Objects.equals(claim.back, other.back)))) {
          (forward ? conflicts : ties).add(pair(claim.name(), other.name()));
        }
      }
      unbeaten.add(left);
    }
    for (int h = 0; h < HEADERS.size(); h++) {
      Claim[] found = new Claim[SENDERS.size()];
      for (int packet = h * SENDERS.size(); packet < (h + 1) * SENDERS.size(); packet++) {
        for (int i = 0; i < claims.size(); i++) {
          if (unbeaten.get(i).get(packet)) {
            found[packet % SENDERS.size()] = claims.get(i);
            break;
          }
        }
      }
      bySender.put(HEADERS.get(h), found);
      winners.put(
          HEADERS.get(h),
          claims.stream().filter(claim -> Stream.of(found).anyMatch(it -> it == claim)).toList());
    }
  }

  private void strayReplies(Header header) {
    for (Claim claim : winners.get(header)) {
      if (claim.rule.reverse() || claim.back == null) {
        continue;
      }
      List<String> receivers = receivers(claim.policy);
      for (int s = 0; s < SENDERS.size(); s++) {
        Claim taker = bySender.get(header.swapped())[s];
        if (taker != null
            && taker.rule.reverse()
            && !taker.rule.step().equals(claim.back)
            && Universe.has(receivers, SENDERS.get(s))) {
          mixUps.add(pair(claim.name(), taker.name()));
        }
      }
    }
  }

  private void collisions(Header header) {
    List<Voice> voices = new ArrayList<>();
    Set<String> askers = new HashSet<>();
    for (Claim claim : winners.get(header)) {
      claim.rule.step().hops().forEach(hop -> voices.add(new Voice(claim, hop)));
    }
    for (Claim claim : winners.get(header.swapped())) {
      if (!claim.rule.reverse()) {
        askers.add(claim.name());
      }
      claim
          .rule
          .step()
          .firstReply()
          .orElse(Step.DROP)
          .hops()
          .forEach(hop -> voices.add(new Voice(claim, hop)));
    }
    for (Voice a : voices) {
      Claim blinder = blinders.get(a.hop.pool());
      if (blinder != null) {
        if (a.relies()) {
          mixUps.add(pair(a.claim.name(), blinder.name()));
        }
        continue;
      }
      for (Voice b : voices) {
        boolean exempt = a.claim.rule.reverse() && !b.relies() && !askers.contains(a.claim.name());
        if (a.relies()
            && !a.hop.pool().labelled()
            && (a.hop.side() == b.hop.side() ? !exempt : a.hop.pool().type().equals("one"))
            && a.hop.pool().equals(b.hop.pool())
            && !a.hop.next().equals(b.hop.next())) {
          mixUps.add(pair(a.claim.name(), b.claim.name()));
        }
      }
    }
  }

  private record Voice(Claim claim, Hop hop) {
    boolean relies() {
      return hop.tracking() != Step.Tracking.BOTH_WAYS || hop.pool().type().equals("x");
    }
  }

  private record Claim(Rule rule, Policy policy, BitSet packets, BitSet whole, Step back) {
    String name() {
      return policy.name();
    }

    boolean beats(Claim other) {
      BitSet outside = (BitSet) whole.clone();
      outside.andNot(other.whole);
      return policy.priority() != other.policy.priority()
          ? policy.priority() > other.policy.priority()
          : outside.isEmpty() && !whole.equals(other.whole);
    }
  }
}
