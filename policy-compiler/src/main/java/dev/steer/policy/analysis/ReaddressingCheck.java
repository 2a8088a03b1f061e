package dev.steer.policy.analysis;

import dev.steer.policy.analysis.BranchEffects.Effect;
import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds traffic that enters outside an assertion, and that a box could readdress into it. Only the
 * box knows whether it ever does, so this is a warning.
 */
final class ReaddressingCheck {
  private static final List<Axis> DESTINATION = List.of(Axis.DST, Axis.DST_PORT);

  /** Bounds the search in a document whose rewriting types all feed one another. */
  private static final int MAX_STAGES = 20_000;

  private final Wording wording;
  private final Classifier classifier;
  private final BranchEffects effects;
  private final FindingCollector report;
  private final Set<String> redirectors = new TreeSet<>();

  /** The traffic that a rule has brought to a terminal type, on its way out; or the first. */
  private record Stage(HeaderSpace packets, List<String> policies, Set<String> redirectors) {}

  /** All of a stage that the rest of the search depends on. */
  private record Visit(HeaderSpace packets, boolean asAddressed) {}

  ReaddressingCheck(Document document, Wording wording, FindingCollector report) {
    this.wording = wording;
    this.report = report;
    classifier = wording.classifier();
    effects = new BranchEffects(document);
    for (BoxType type : document.types()) {
      if (type.rewrites().contains(BoxType.Rewrite.DST)
          || type.rewrites().contains(BoxType.Rewrite.DST_PORT)) {
        redirectors.add(type.name());
      }
    }
  }

  /** Takes an assertion that holds for the headers with which traffic enters. */
  void check(Assertion assertion) {
    Ranges from = classifier.ingressClasses().rangesOf(wording.origins().of(assertion.from()));
    if (redirectors.isEmpty() || from.isEmpty()) {
      return;
    }
    // No chain crosses a type with an empty name, which suits mustDrop.
    for (String guard : assertion.mustDrop() ? List.of("") : assertion.mustVisit()) {
      for (HeaderSpace asserted : HeaderSpaces.of(assertion.match())) {
        if (report.isFull(Finding.Kind.HOLE)
            || search(assertion, guard, asserted.with(Axis.INGRESS, from))) {
          return;
        }
      }
    }
  }

  /** Goes breadth first from box to box, so that the shortest way is the one reported. */
  private boolean search(Assertion assertion, String guard, HeaderSpace asserted) {
    HeaderSpace sent = asserted.with(Axis.DST, Ranges.ALL).with(Axis.DST_PORT, Ranges.ALL);
    Deque<Stage> open = new ArrayDeque<>(List.of(new Stage(sent, List.of(), Set.of())));
    Set<Visit> seen = new HashSet<>();
    while (!open.isEmpty() && seen.size() < MAX_STAGES) {
      Stage stage = open.remove();
      for (Ranked entry : classifier.index().others(List.of(stage.packets), Step.DROP)) {
        for (Effect effect : effects.of(entry.step())) {
          if (effect.types().contains(guard)) {
            continue;
          }
          Stage next = after(stage, entry, effect);
          String terminal = effect.terminal();
          if (terminal == null) {
            Optional<HeaderSpace> packet = arrival(next, entry, effect, asserted);
            if (packet.isPresent()) {
              warn(assertion, guard, next, entry, packet.get());
              return true;
            }
          } else if (!entry.directed().reverse()) {
            outputs(next, entry, effect, terminal)
                .filter(output -> seen.add(new Visit(output.packets, output.redirectors.isEmpty())))
                .forEach(open::add);
          }
        }
      }
    }
    return false;
  }

  private Stage after(Stage stage, Ranked entry, Effect effect) {
    Set<String> crossed = new TreeSet<>(stage.redirectors);
    effect.types().stream().filter(redirectors::contains).forEach(crossed::add);
    List<String> policies = new ArrayList<>(stage.policies);
    if (!entry.isDefault() && !policies.contains(entry.policy())) {
      policies.add(entry.policy());
    }
    return new Stage(stage.packets, policies, crossed);
  }

  private Stream<Stage> outputs(Stage stage, Ranked entry, Effect effect, String terminal) {
    Ranges ingressClass =
        Axis.INGRESS.only(
            Objects.requireNonNull(classifier.ingressClasses().numberOfType(terminal)));
    return classifier.pieces(entry).stream()
        .filter(stage.packets::meets)
        .map(piece -> effect.carry(piece.and(stage.packets)).with(Axis.INGRESS, ingressClass))
        .map(packets -> new Stage(packets, stage.policies, stage.redirectors));
  }

  /** A packet that the rule takes, and that may end with a destination in the assertion. */
  private Optional<HeaderSpace> arrival(
      Stage stage, Ranked entry, Effect effect, HeaderSpace asserted) {
    HeaderSpace wanted = stage.packets;
    for (Axis axis : DESTINATION) {
      if (!effect.rewritten().contains(axis)) {
        wanted = wanted.with(axis, wanted.side(axis).and(asserted.side(axis)));
      }
    }
    return stage.redirectors.isEmpty() || wanted.isEmpty()
        ? Optional.empty()
        : classifier.won(entry).and(Region.of(List.of(wanted))).example();
  }

  private void warn(
      Assertion assertion, String guard, Stage stage, Ranked last, HeaderSpace packet) {
    String by = stage.redirectors.stream().map(Names::quote).collect(Collectors.joining(" or "));
    report.add(
        Finding.Kind.HOLE,
        "assertions",
        assertion.name(),
        "type %s can readdress traffic into assertion %s, which sees only the header that enters: by way of %s, %s delivers %s%s"
            .formatted(
                by,
                Names.quote(assertion.name()),
                Names.quote(stage.policies.get(0)),
                Wording.name(last),
                wording.packet(packet),
                assertion.mustDrop()
                    ? "; drop such traffic before or after that type"
                    : " without crossing %s; add that type to one of these chains"
                        .formatted(Names.quote(guard))),
        stage.policies,
        packet);
  }
}
