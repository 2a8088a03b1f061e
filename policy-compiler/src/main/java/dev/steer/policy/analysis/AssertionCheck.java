package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.IngressPartition;
import dev.steer.policy.table.Step;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Checks the document's assertions against every packet that they cover. */
final class AssertionCheck {
  private final Document document;
  private final Wording wording;
  private final FindingCollector report;
  private final Set<String> bypassed;

  AssertionCheck(Document document, Wording wording, FindingCollector report) {
    this.document = document;
    this.wording = wording;
    this.report = report;
    this.bypassed =
        document.types().stream()
            .filter(type -> type.onFailure() == BoxType.OnFailure.BYPASS)
            .map(BoxType::name)
            .collect(Collectors.toSet());
  }

  void check() {
    ReaddressingCheck sidesteps = new ReaddressingCheck(document, wording, report);
    for (Assertion assertion : document.assertions()) {
      if (!report.isFull(Kind.ASSERTION) && holds(assertion)) {
        sidesteps.check(assertion);
      }
    }
  }

  /** Reports a packet that breaks the assertion, if there is one. */
  private boolean holds(Assertion assertion) {
    Classifier classifier = wording.classifier();
    Ranges from = classifier.ingressClasses().rangesOf(wording.origins().of(assertion.from()));
    List<HeaderSpace> covered =
        HeaderSpaces.of(assertion.match()).stream()
            .map(space -> space.with(Axis.INGRESS, from))
            .toList();
    for (Ranked entry : classifier.index().others(covered, Step.DROP)) {
      String fault = fault(assertion, entry.step()).orElse(null);
      HeaderSpace packet =
          fault == null
              ? null
              : classifier.won(entry).and(Region.of(covered)).example().orElse(null);
      if (packet != null) {
        report.add(
            Kind.ASSERTION,
            "assertions",
            assertion.name(),
            "assertion %s fails: %s delivers '%s' from %s%s"
                .formatted(
                    Names.quote(assertion.name()),
                    Wording.name(entry),
                    HeaderSpaces.header(packet),
                    ingressClass(assertion, packet),
                    fault),
            entry.isDefault() ? List.of() : List.of(entry.policy()),
            packet);
        return false;
      }
    }
    return true;
  }

  /** The rest of the sentence that says how the step breaks the assertion, if it does. */
  private Optional<String> fault(Assertion assertion, Step step) {
    if (step.ending() instanceof Step.Drop) {
      return Optional.empty();
    }
    if (assertion.mustDrop()) {
      return Optional.of("; add a policy that drops it, or narrow the assertion");
    }
    for (String type : assertion.mustVisit()) {
      String name = Names.quote(type);
      if (step.hops().stream().noneMatch(hop -> hop.pool().type().equals(type))) {
        return Optional.of(
            " without crossing " + name + "; send it via that type, or narrow the assertion");
      }
      if (document.type(type).attach() == BoxType.Attach.TAP) {
        return Optional.of(
            " whether or not tap " + name + " gets its copy; assert a type that traffic crosses");
      }
      if (bypassed.contains(type)) {
        return Optional.of(
            " past " + name + " whenever no instance is alive; set onFailure: drop on that type");
      }
    }
    return Optional.empty();
  }

  /** One of the assertion's own senders, which policies need not name. */
  private String ingressClass(Assertion assertion, HeaderSpace packet) {
    IngressPartition ingressClasses = wording.classifier().ingressClasses();
    return ingressClasses
        .sources(wording.origins().of(assertion.from()))
        .filter(source -> ingressClasses.numberOf(source) == packet.number(Axis.INGRESS))
        .findFirst()
        .map(wording.origins()::describe)
        .orElseGet(() -> wording.ingressClass(packet, Axis.INGRESS));
  }
}
