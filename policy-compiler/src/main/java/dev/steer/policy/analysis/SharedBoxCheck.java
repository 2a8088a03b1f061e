package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.Step.Pool;
import dev.steer.policy.table.Step.Side;
import dev.steer.policy.table.Step.Tracking;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds frames that could leave a shared box on another policy's chain. */
final class SharedBoxCheck {
  private final RuleTable table;
  private final Wording wording;
  private final FindingCollector report;

  SharedBoxCheck(RuleTable table, Wording wording, FindingCollector report) {
    this.table = table;
    this.wording = wording;
    this.report = report;
  }

  void check(List<Ranked> live) {
    Map<Pool, Ranked> blinders = new HashMap<>();
    for (Ranked entry :
        table.conntrackOnlyPools().isEmpty() ? List.<Ranked>of() : directedPolicies()) {
      entry.step().variedPools().forEach(pool -> blinders.putIfAbsent(pool, entry));
      for (Hop hop : entry.step().possibleHops()) {
        hop.poolsAfterRewrite().forEach(pool -> blinders.putIfAbsent(pool, entry));
      }
    }
    List<BoxPass> passes = new ArrayList<>();
    for (Ranked entry : live) {
      for (BoxPass pass : BoxPass.of(entry, wording.classifier().won(entry))) {
        Ranked blinder = blinders.get(pass.hop().pool());
        if (blinder == null) {
          passes.add(pass);
        } else if (table.reliesOnSelector(pass.hop())
            && report.wants(Kind.AMBIGUOUS, blinder.policy(), entry.policy())) {
          pass.traffic().example().ifPresent(packet -> conntrackOnly(pass, blinder, packet));
        }
      }
    }
    alongside(worthComparing(passes));
    oncoming(passes.stream().filter(pass -> table.hidesSide(pass.hop().pool())).toList());
  }

  private List<Ranked> directedPolicies() {
    return wording.classifier().directedPolicies();
  }

  private void alongside(List<BoxPass> passes) {
    AmbiguousPasses withAll = new AmbiguousPasses(passes, List.of(table));
    AmbiguousPasses withBoxes =
        new AmbiguousPasses(
            passes.stream().filter(pass -> !from(pass).types().isEmpty()).toList(), List.of(table));
    for (BoxPass pass : passes) {
      if (report.isFull(Kind.AMBIGUOUS)) {
        return;
      }
      // A rule on every host takes all that it shares with later rules on hosts in the same
      // direction.
      AmbiguousPasses collisions = from(pass).anyHost() && !pass.reply() ? withBoxes : withAll;
      for (BoxPass rival : collisions.alongside(pass)) {
        if (pass.reply() != rival.reply() || pass.entry().leavesIngressClassesTo(rival.entry())) {
          compare(pass, rival);
        }
      }
    }
  }

  private void oncoming(List<BoxPass> passes) {
    AmbiguousPasses collisions = new AmbiguousPasses(passes, List.of(table));
    for (BoxPass pass : passes) {
      if (pass.hop().side() == Side.IN && !report.isFull(Kind.AMBIGUOUS)) {
        collisions.oncoming(pass).forEach(rival -> compare(pass, rival));
      }
    }
  }

  private void compare(BoxPass pass, BoxPass rival) {
    if (report.wants(Kind.AMBIGUOUS, pass.entry().policy(), rival.entry().policy())) {
      AmbiguousPasses.example(pass, rival).ifPresent(packet -> collision(pass, rival, packet));
    }
  }

  private static Origin from(BoxPass pass) {
    return pass.entry().directed().from();
  }

  /** Leaves out the passes that only ever meet others of the same ingress class and direction. */
  private static List<BoxPass> worthComparing(List<BoxPass> passes) {
    Map<BoxPass.Crossing, Set<Object>> sources = new HashMap<>();
    Map<Origin, Integer> numbers = new IdentityHashMap<>();
    for (BoxPass pass : passes) {
      int from = numbers.computeIfAbsent(from(pass), key -> numbers.size());
      sources
          .computeIfAbsent(pass.crossing(), key -> new HashSet<>())
          .add(List.of(from, pass.reply()));
    }
    return passes.stream()
        .filter(pass -> sources.getOrDefault(pass.crossing(), Set.of()).size() > 1)
        .toList();
  }

  private void collision(BoxPass first, BoxPass second, HeaderSpace packet) {
    String type = Names.quote(first.hop().pool().type());
    String message =
        ("'%s' can leave a %s box under %s and under %s, which go on differently, and nothing"
                + " tells the two apart; %s, set context: vlan on %s, or give one a separate type")
            .formatted(
                HeaderSpaces.header(packet),
                type,
                describe(first, wording.ingressClass(packet, Axis.INGRESS)),
                describe(second, wording.ingressClass(packet, Axis.PEER)),
                remedy(first, second),
                type);
    report.clash(Kind.AMBIGUOUS, first.entry().policy(), second.entry().policy(), message, packet);
  }

  private static String remedy(BoxPass first, BoxPass second) {
    String type = Names.quote(first.hop().pool().type());
    String remedy =
        first.hop().tracking() == Tracking.BOTH_WAYS
                && second.hop().tracking() == Tracking.BOTH_WAYS
            ? "put both ports of each " + type + " box on one switch"
            : "make both tracked with replies: reverse";
    return first.hop().side() == second.hop().side()
        ? remedy
        : "they go opposite ways, so give each " + type + " box two ports, " + remedy;
  }

  private void conntrackOnly(BoxPass pass, Ranked blinder, HeaderSpace packet) {
    String type = Names.quote(pass.hop().pool().type());
    String message =
        ("%s sends %s through type %s, so only a connection's record can say what"
                + " follows those boxes, and %s leaves none to rely on for %s; %s, set context:"
                + " vlan on %s, or use a separate type")
            .formatted(
                Wording.name(blinder),
                blinder.step().variedPools().contains(pass.hop().pool())
                    ? "a branching chain"
                    : "rewritten frames",
                type,
                Wording.name(pass.entry()),
                wording.packet(packet),
                pass.hop().tracking() == Tracking.BOTH_WAYS
                    ? "put both ports of each " + type + " box on one switch"
                    : "make it tracked with replies: reverse",
                type);
    report.clash(Kind.AMBIGUOUS, blinder.policy(), pass.entry().policy(), message, packet);
  }

  private static String describe(BoxPass pass, String ingressClass) {
    return "%s (%s %s: %s)"
        .formatted(
            Wording.name(pass.entry()),
            pass.reply() ? "replies to" : "from",
            ingressClass,
            Wording.treatment(pass.entry().directed()));
  }
}
