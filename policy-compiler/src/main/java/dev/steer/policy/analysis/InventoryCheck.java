package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares the types, boxes and locations that a document has with those that it needs. */
final class InventoryCheck {
  private final Document document;
  private final Wording wording;
  private final FindingCollector report;
  private final Map<String, List<Middlebox>> instances = new HashMap<>();

  InventoryCheck(Document document, Wording wording, FindingCollector report) {
    this.document = document;
    this.wording = wording;
    this.report = report;
    for (Middlebox box : document.middleboxes()) {
      instances.computeIfAbsent(box.type(), key -> new ArrayList<>()).add(box);
    }
  }

  void check(PolicyKinds policyKinds, Set<Step> steps) {
    Set<String> used = new HashSet<>();
    Set<String> mentioned = new HashSet<>();
    for (Policy representative : policyKinds.representatives()) {
      mentioned.addAll(representative.from());
      types(representative.via(), used::add);
    }
    document.reactions().forEach(reaction -> types(reaction.via(), mentioned::add));
    for (Assertion assertion : document.assertions()) {
      mentioned.addAll(assertion.from());
    }
    if (!instances.keySet().containsAll(used)) {
      users().forEach(this::needsInstance);
    }
    for (String type : document.typeNames()) {
      if (!used.contains(type) && !mentioned.contains(type)) {
        unused("types", "type", type, "name it in a via");
      }
    }
    for (Location location : document.locations()) {
      if (!mentioned.contains(location.name())) {
        unused("locations", "location", location.name(), "name it in a from");
      }
    }
    boolean marking = document.types().stream().anyMatch(type -> !type.marks().isEmpty());
    if (marking || steps.stream().anyMatch(InventoryCheck::repeats)) {
      chains(marking);
    }
  }

  /** By type, the first policies that use it, which are all that a finding names. */
  private Map<String, Set<String>> users() {
    Map<String, Set<String>> users = new LinkedHashMap<>();
    Map<List<ViaHop>, Integer> chains = new HashMap<>();
    for (Policy policy : document.policies()) {
      if (chains.merge(policy.via(), 1, Integer::sum) <= FindingCollector.LIMIT) {
        types(
            policy.via(),
            type -> users.computeIfAbsent(type, key -> new LinkedHashSet<>()).add(policy.name()));
      }
    }
    return users;
  }

  private void chains(boolean marking) {
    Set<String> seen = new HashSet<>();
    Map<Step, Boolean> repeats = new IdentityHashMap<>();
    for (Ranked entry : wording.classifier().directedPolicies()) {
      boolean doubtful = marking || repeats.computeIfAbsent(entry.step(), InventoryCheck::repeats);
      if (doubtful && !entry.directed().reverse() && seen.add(entry.policy())) {
        repeatedCrossings(entry);
        if (marking) {
          unheardMarks(entry);
        }
      }
    }
  }

  private void needsInstance(String type, Set<String> policies) {
    if (!instances.containsKey(type) && !report.isFull(Kind.NO_INSTANCE)) {
      boolean tap = document.type(type).attach() == BoxType.Attach.TAP;
      HeaderSpace packet = through(type, policies);
      report.add(
          Kind.NO_INSTANCE,
          "types",
          type,
          "type %s has no middlebox, so traffic that should cross it%s %s; list one under middleboxes or run steer middlebox add"
              .formatted(
                  Names.quote(type),
                  packet == null ? "" : ", such as " + wording.packet(packet) + ",",
                  switch (document.type(type).onFailure()) {
                    case DROP -> tap ? "is copied nowhere" : "is dropped";
                    case BYPASS -> "skips that hop";
                  }),
          policies.stream().limit(FindingCollector.LIMIT).toList(),
          packet);
    }
  }

  /** A packet of one of the policies, whose chain, or that of its replies, can cross the type. */
  private @Nullable HeaderSpace through(String type, Set<String> policies) {
    Classifier classifier = wording.classifier();
    Map<Step, Boolean> crosses = new IdentityHashMap<>();
    for (Ranked entry : classifier.directedPolicies()) {
      if (policies.contains(entry.policy())
          && crosses.computeIfAbsent(
              entry.step(),
              step -> step.allHops().stream().anyMatch(hop -> hop.pool().type().equals(type)))) {
        Optional<HeaderSpace> packet = classifier.won(entry).example();
        if (packet.isPresent()) {
          return packet.get();
        }
      }
    }
    return null;
  }

  private void unused(String section, String noun, String name, String fix) {
    String message =
        "no policy uses %s %s; %s or remove it".formatted(noun, Names.quote(name), fix);
    List<Middlebox> boxes = section.equals("types") ? instances.get(name) : null;
    if (boxes != null && document.types().stream().noneMatch(type -> type.name().equals(name))) {
      report.add(Kind.UNUSED, "middleboxes", boxes.get(0).name(), message, List.of(), null);
    } else {
      report.add(Kind.UNUSED, section, name, message, List.of(), null);
    }
  }

  private static boolean repeats(Step step) {
    return step.allHops().stream().anyMatch(hop -> hop.pool().pass() > 0);
  }

  /** Without a label, only the instance that a frame leaves says which pass it was on. */
  private void repeatedCrossings(Ranked entry) {
    Map<String, Integer> repeated = new LinkedHashMap<>();
    for (Hop hop : entry.step().allHops()) {
      if (hop.pool().pass() > 0) {
        repeated.merge(hop.pool().type(), hop.pool().pass() + 1, Math::max);
      }
    }
    repeated.forEach(
        (type, crossings) -> {
          long active =
              instances.getOrDefault(type, List.of()).stream().filter(b -> !b.standby()).count();
          if (active < crossings) {
            HeaderSpace packet = example(entry);
            report.add(
                Kind.AMBIGUOUS,
                entry.policy(),
                ("%s sends %s through type %s %d times, which takes an instance for each pass, and"
                        + " it has %d that are not on standby; add more instances, set context:"
                        + " vlan on it, or use a separate type for each pass")
                    .formatted(
                        Wording.name(entry),
                        packet == null ? "its traffic" : wording.packet(packet),
                        Names.quote(type),
                        crossings,
                        active),
                packet);
          }
        });
  }

  private static void types(List<ViaHop> via, Consumer<String> found) {
    via.stream().flatMap(ViaHop::withBranches).map(ViaHop::type).forEach(found);
  }

  /** A box's mark that the hop does not list matches nothing. */
  private void unheardMarks(Ranked entry) {
    for (Step step :
        Stream.concat(Stream.of(entry.step()), entry.step().replies().stream())
            .flatMap(first -> first.ahead().stream())
            .toList()) {
      if (step instanceof Step.Fork fork) {
        for (String context : fork.marks().values()) {
          if (!fork.branches().containsKey(context) && !report.isFull(Kind.HOLE)) {
            HeaderSpace packet = example(entry);
            report.add(
                Kind.HOLE,
                entry.policy(),
                ("type %s can report %s, which %s does not list, so such frames%s are dropped; list"
                        + " it in the hop's \"on\" or \"onReply\", with [] to let them go on")
                    .formatted(
                        Names.quote(fork.type()),
                        Names.quote(context),
                        Wording.name(entry),
                        packet == null ? "" : ", as of " + wording.packet(packet) + ","),
                packet);
            return;
          }
        }
      }
    }
  }

  private @Nullable HeaderSpace example(Ranked entry) {
    return wording
        .classifier()
        .won(entry)
        .example()
        .or(Region.of(entry.spaces())::example)
        .orElse(null);
  }
}
