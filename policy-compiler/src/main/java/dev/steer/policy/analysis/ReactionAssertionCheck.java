package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Selector;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds traffic that a reaction would take past a type that an assertion says it must visit. */
public final class ReactionAssertionCheck {
  private final Document document;
  private final Classifier classifier;
  private final Wording wording;

  /** Takes the document's own table, with no reaction in force. */
  public ReactionAssertionCheck(Document document, OriginResolver origins, RuleTable table) {
    this.document = document;
    classifier = table.classifier();
    wording = new Wording(classifier, origins);
  }

  /** The first assertion that the reaction would break on this traffic. */
  public Optional<Finding> by(Reaction reaction, List<HeaderSpace> traffic) {
    return first(reaction, traffic)
        .map(
            breach ->
                Finding.of(
                    Kind.ASSERTION,
                    breach.message(),
                    breach.policies(),
                    HeaderSpaces.header(breach.packet()).toString()));
  }

  /** Refuses each reaction that would break an assertion whichever traffic it diverted. */
  void check(FindingCollector report) {
    List<HeaderSpace> all = HeaderSpaces.of(Selector.ALL);
    for (Reaction reaction : document.reactions()) {
      first(reaction, all)
          .filter(breach -> !canEverApply(reaction, all))
          .ifPresent(
              breach ->
                  report.add(
                      Kind.ASSERTION,
                      "reactions",
                      reaction.name(),
                      breach.message(),
                      breach.policies(),
                      breach.packet()));
    }
  }

  private record Breach(String message, List<String> policies, HeaderSpace packet) {}

  private Optional<Breach> first(Reaction reaction, List<HeaderSpace> traffic) {
    for (Assertion assertion : document.assertions()) {
      Optional<String> type = missed(reaction, assertion);
      if (type.isEmpty()) {
        continue;
      }
      Region asserted = Region.of(covered(assertion)).and(Region.of(traffic));
      for (Ranked entry : diverted(reaction, asserted.bounds()).toList()) {
        HeaderSpace packet = classifier.won(entry).and(asserted).example().orElse(null);
        if (packet != null) {
          String message =
              ("assertion %s fails: reaction %s would deliver %s without crossing %s; keep that"
                      + " type in the reaction's chain, or narrow the assertion")
                  .formatted(
                      Names.quote(assertion.name()),
                      Names.quote(reaction.name()),
                      wording.packet(packet),
                      Names.quote(type.get()));
          return Optional.of(
              new Breach(message, entry.isDefault() ? List.of() : List.of(entry.policy()), packet));
        }
      }
    }
    return Optional.empty();
  }

  private boolean canEverApply(Reaction reaction, List<HeaderSpace> all) {
    List<HeaderSpace> guarded =
        document.assertions().stream()
            .filter(assertion -> missed(reaction, assertion).isPresent())
            .flatMap(assertion -> covered(assertion).stream())
            .toList();
    Region free =
        new Region(all, packet -> guarded.stream().filter(packet::meets).findAny().orElse(null));
    return diverted(reaction, all)
        .anyMatch(entry -> classifier.won(entry).and(free).example().isPresent());
  }

  /** The entries that deliver some of the traffic, and whose chain the reaction may change. */
  private Stream<Ranked> diverted(Reaction reaction, List<HeaderSpace> traffic) {
    return classifier.index().others(traffic, Step.DROP).stream()
        .filter(entry -> !(entry.step().ending() instanceof Step.Drop))
        .filter(
            entry ->
                reaction.skip().isEmpty()
                    || entry.step().allHops().stream()
                        .anyMatch(hop -> reaction.skip().contains(hop.pool().type())));
  }

  private List<HeaderSpace> covered(Assertion assertion) {
    Ranges from = classifier.ingressClasses().rangesOf(wording.origins().of(assertion.from()));
    return from.isEmpty()
        ? List.of()
        : HeaderSpaces.of(assertion.match()).stream()
            .map(space -> space.with(Axis.INGRESS, from))
            .toList();
  }

  private static Optional<String> missed(Reaction reaction, Assertion assertion) {
    return assertion.mustVisit().stream()
        .filter(type -> reaction.action() == PolicyAction.DELIVER)
        .filter(
            type ->
                reaction.skip().isEmpty()
                    ? reaction.via().stream().noneMatch(hop -> hop.type().equals(type))
                    : reaction.skip().contains(type))
        .findFirst();
  }
}
