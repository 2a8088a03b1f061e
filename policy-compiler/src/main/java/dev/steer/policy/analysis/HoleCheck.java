package dev.steer.policy.analysis;

import dev.steer.policy.analysis.BranchEffects.Effect;
import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds traffic into one terminal type that no policy takes on, however the box rewrites it. */
final class HoleCheck {
  private final String type;
  private final Wording wording;
  private final BranchEffects effects;
  private final List<HeaderSpace> onward;
  private final Map<Set<Axis>, Region> untaken = new HashMap<>();

  HoleCheck(String type, Wording wording, BranchEffects effects) {
    this.type = type;
    this.wording = wording;
    this.effects = effects;
    onward =
        wording.classifier().directedPolicies().stream()
            .map(Ranked::directed)
            .filter(directed -> !directed.reverse() && directed.from().types().contains(type))
            .flatMap(directed -> directed.headers().stream())
            .toList();
  }

  /** Takes the rules whose chains can end in the type, and makes one finding for them all. */
  void check(List<Ranked> feeders, FindingCollector report) {
    Map<String, HeaderSpace> lost = new LinkedHashMap<>();
    for (Ranked entry : feeders) {
      for (Effect effect : effects.into(type, entry.step())) {
        if (lost.size() < FindingCollector.LIMIT && !lost.containsKey(entry.policy())) {
          wording
              .classifier()
              .won(entry)
              .and(untaken.computeIfAbsent(effect.rewritten(), key -> untaken(effect)))
              .example()
              .ifPresent(packet -> lost.put(entry.policy(), packet));
        }
      }
    }
    lost.entrySet().stream()
        .findFirst()
        .ifPresent(
            first ->
                report.add(
                    Finding.Kind.HOLE,
                    "policies",
                    first.getKey(),
                    message(first.getKey(), first.getValue()),
                    List.copyOf(lost.keySet()),
                    first.getValue()));
  }

  private Region untaken(Effect effect) {
    List<HeaderSpace> taken = onward.stream().map(effect::carry).distinct().toList();
    HeaderSpaceIndex<HeaderSpace> index = new HeaderSpaceIndex<>(taken, List::of, space -> type);
    return new Region(
        List.of(HeaderSpace.ALL), packet -> index.first(packet, taken.size(), space -> true));
  }

  private String message(String policy, HeaderSpace packet) {
    Classifier classifier = wording.classifier();
    Step otherwise = classifier.entries().get(classifier.directedPolicies().size()).step();
    return "policy %s ends in type %s, as for %s, but %s, so what comes out is %s; add a policy with from: %s%s"
        .formatted(
            Names.quote(policy),
            Names.quote(type),
            wording.packet(packet),
            onward.isEmpty()
                ? "no policy starts from that type"
                : "no policy from that type matches it however it is rewritten",
            otherwise instanceof Step.Drop ? "dropped" : "delivered past no box",
            Names.quote(type),
            onward.isEmpty() ? "" : " that matches it, or narrow this one");
  }
}
