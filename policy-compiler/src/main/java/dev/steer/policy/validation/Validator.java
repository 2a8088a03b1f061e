package dev.steer.policy.validation;

import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.DeclaredLink;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.model.Suggestions;
import dev.steer.policy.model.SwitchAlias;
import dev.steer.policy.model.ViaHop;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Checks that a document's items agree with each other. An empty name is one that the reader has
 * already refused, and draws no second error.
 */
public final class Validator {
  private final SourceMap positions;
  private final ErrorCollector problems = new ErrorCollector();
  private final Set<String> typeNames;
  private final Set<String> starts = new LinkedHashSet<>(List.of(Policy.ANY));
  private final Map<String, BoxType> types = new HashMap<>();
  private final Map<Long, String> aliases = new HashMap<>();
  private final Set<PolicyShape> soundShapes = new HashSet<>();
  private final PortOwners ports;

  /** A policy without its name and selector. */
  private record PolicyShape(
      List<String> from, List<ViaHop> via, PolicyAction action, Replies replies, boolean tracked) {}

  private Validator(Document document, SourceMap positions) {
    this.positions = positions;
    typeNames = document.typeNames();
    typeNames.remove("");
    ports = new PortOwners(document.switches());
  }

  /** Every error, in the order of the file, and then the warnings about its wording. */
  public static List<Finding> check(Document document, SourceMap positions) {
    List<Finding> errors = new Validator(document, positions).check(document);
    return Stream.concat(errors.stream(), positions.warnings().stream()).toList();
  }

  /** Each section is checked after those that it refers to. */
  private List<Finding> check(Document document) {
    each(DocumentSection.SWITCHES, document.switches(), SwitchAlias::name, this::switchAlias);
    ItemErrors.each(
        DocumentSection.LINKS,
        document.links(),
        link -> link.a().switchName().isEmpty() ? "" : link.a().toString(),
        positions,
        problems,
        this::link);
    each(DocumentSection.TYPES, document.types(), BoxType::name, this::type);
    each(
        DocumentSection.MIDDLEBOXES,
        registeredFirst(document.middleboxes()),
        Middlebox::name,
        this::middlebox);
    each(DocumentSection.LOCATIONS, document.locations(), Location::name, this::location);
    each(DocumentSection.POLICIES, document.policies(), Policy::name, this::policy);
    each(DocumentSection.REACTIONS, document.reactions(), Reaction::name, this::reaction);
    each(DocumentSection.ASSERTIONS, document.assertions(), Assertion::name, this::assertion);
    return problems.findings();
  }

  private <T> void each(
      DocumentSection section,
      List<T> items,
      Function<T, String> name,
      BiConsumer<T, ItemErrors> check) {
    ItemErrors.each(
        section,
        items,
        name,
        positions,
        problems,
        (item, blame) -> {
          blame.refuseIfRepeated();
          check.accept(item, blame);
        });
  }

  /** Puts the boxes that are in the file last, so that a clash is laid to one that has a line. */
  private List<Middlebox> registeredFirst(List<Middlebox> boxes) {
    return boxes.stream()
        .sorted(
            Comparator.comparing(
                box -> positions.of(DocumentSection.MIDDLEBOXES.key(), box.name()).isPresent()))
        .toList();
  }

  private void switchAlias(SwitchAlias alias, ItemErrors blame) {
    String first = aliases.putIfAbsent(alias.dpid(), alias.name());
    if (first != null && !first.equals(alias.name())) {
      blame.refuse(
          "this datapath id is already named " + Names.quote(first) + "; give a switch one name",
          "dpid");
    }
    if (alias.name().contains(":") || alias.name().contains(",")) {
      blame.refuse(
          "a switch's name cannot hold a colon or a comma, since ports are written SWITCH:PORT",
          "name");
    } else if (PortRef.dpid(alias.name()).orElse(alias.dpid()) != alias.dpid()) {
      blame.refuse(
          "the name reads as another switch's datapath id; choose one with letters, such as s1",
          "name");
    }
  }

  private void link(DeclaredLink link, ItemErrors blame) {
    ports.claim(link.a(), null, blame, "a");
    ports.claim(link.b(), null, blame, "b");
  }

  private void type(BoxType type, ItemErrors blame) {
    refuseAny(type.name(), blame, "name");
    types.putIfAbsent(type.name(), type);
    BoxValidator.type(type, blame);
  }

  private void middlebox(Middlebox box, ItemErrors blame) {
    refuseAny(box.type(), blame, "type");
    BoxType type = typeOf(box.type());
    String mac = type.attach() == BoxType.Attach.ROUTED ? box.mac() : null;
    ports.claim(box.in(), mac, blame, "in");
    PortRef out = box.out();
    if (out != null) {
      ports.claim(out, mac, blame, "out");
    }
    BoxValidator.middlebox(box, type, out != null && ports.onTwoSwitches(box.in(), out), blame);
    Health.Check check = type.health().check();
    // An agent with no address to ask checks its own machine, where a ping would prove nothing.
    boolean local = box.checkedBy() == Middlebox.CheckedBy.AGENT && check != Health.Check.ICMP;
    if (check.asksTheBox() && box.ip() == null && !local) {
      blame.refuse(
          "it needs an \"ip\", because type "
              + Names.quote(box.type())
              + " has the "
              + ValueParsers.spelling(check)
              + " health check");
    }
  }

  private BoxType typeOf(String name) {
    return types.getOrDefault(name, BoxType.named(name));
  }

  private void location(Location location, ItemErrors blame) {
    refuseAny(location.name(), blame, "name");
    if (typeNames.contains(location.name())) {
      blame.refuse("a type has the same name, so \"from\" could mean either; rename one", "name");
    }
    if (!location.name().isEmpty()) {
      starts.add(location.name());
    }
    if (location.ports().isEmpty() && location.macs().isEmpty() && location.vlans().isEmpty()) {
      blame.refuse(
          "it has no \"ports\"; list at least one, such as s1:1, or give \"macs\" or \"vlans\"",
          "ports");
    }
    for (int i = 0; i < location.ports().size(); i++) {
      ports.checkStart(location.ports().get(i), blame, "ports", i);
    }
    for (int i = 0; i < location.macs().size(); i++) {
      BoxValidator.refuseGroup(location.macs().get(i), blame, "macs", i);
    }
  }

  /** Policies that differ only in their names and selectors are sound or not together. */
  private void policy(Policy policy, ItemErrors blame) {
    PolicyShape shape =
        new PolicyShape(
            policy.from(), policy.via(), policy.action(), policy.replies(), policy.tracked());
    if (!soundShapes.contains(shape)) {
      int before = problems.count();
      chain(policy, blame);
      if (problems.count() == before) {
        soundShapes.add(shape);
      }
    }
  }

  private void chain(Policy policy, ItemErrors blame) {
    from(policy.from(), blame);
    for (int i = 0; i < policy.via().size(); i++) {
      for (ViaHop hop : policy.via().get(i).withBranches().toList()) {
        typeExists(hop.type(), blame, "via", i);
      }
    }
    ChainValidator.check(policy, this::typeOf, blame);
  }

  private void reaction(Reaction reaction, ItemErrors blame) {
    for (int i = 0; i < reaction.via().size(); i++) {
      for (ViaHop hop : reaction.via().get(i).withBranches().toList()) {
        typeExists(hop.type(), blame, "via", i);
      }
    }
    for (int i = 0; i < reaction.skip().size(); i++) {
      typeExists(reaction.skip().get(i), blame, "skip", i);
    }
    ReactionValidator.check(reaction, this::typeOf, blame);
  }

  private void assertion(Assertion assertion, ItemErrors blame) {
    from(assertion.from(), blame);
    for (int i = 0; i < assertion.mustVisit().size(); i++) {
      typeExists(assertion.mustVisit().get(i), blame, "mustVisit", i);
    }
  }

  private void from(List<String> from, ItemErrors blame) {
    for (int i = 0; i < from.size() && !problems.isFull(); i++) {
      String start = from.get(i);
      if (start.isEmpty() || starts.contains(start)) {
        continue;
      }
      if (typeNames.contains(start)) {
        if (typeOf(start).attach() == BoxType.Attach.TAP) {
          blame.refuse(
              "type "
                  + Names.quote(start)
                  + " is a tap, and what a tap sends goes nowhere; remove it from \"from\"",
              "from",
              i);
        }
      } else if (!start.contains(":")) {
        blame.refuse(
            "unknown location "
                + Names.quote(start)
                + hint(
                    start, starts, "declare it under \"locations\", or name a port such as s1:1"),
            "from",
            i);
      } else {
        try {
          ports.checkStart(PortRef.parse(start), blame, "from", i);
        } catch (IllegalArgumentException e) {
          blame.refuse("from: " + e.getMessage(), "from", i);
        }
      }
    }
  }

  private void typeExists(String type, ItemErrors blame, String key, int index) {
    if (!type.isEmpty() && !typeNames.contains(type) && !problems.isFull()) {
      blame.refuse(
          "unknown type "
              + Names.quote(type)
              + hint(
                  type, typeNames, "declare it under \"types\", or add a middlebox of that type"),
          key,
          index);
    }
  }

  private static String hint(String name, Set<String> known, String otherwise) {
    return Suggestions.closest(name, known).isPresent()
        ? Suggestions.hint(name, known)
        : "; " + otherwise;
  }

  private static void refuseAny(String name, ItemErrors blame, String key) {
    if (name.equalsIgnoreCase(Policy.ANY)) {
      blame.refuse("\"any\" is reserved for every port that faces hosts; choose another name", key);
    }
  }
}
