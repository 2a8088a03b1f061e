package dev.steer.policy.table;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.Step.Hop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A rule table as people read it: for each switch, previous hop and selector to next hop. */
public final class SwitchTables {
  /** Stands for every switch that the document does not name. */
  public static final String ANY_OTHER = "*";

  private final DocumentPortNames aliases;
  private final Map<String, List<Middlebox>> instances = new HashMap<>();
  private final Map<String, List<Row>> tables = new LinkedHashMap<>();

  /**
   * By identity, since the rules of a large table share a few steps and sets of ingress classes.
   */
  private final Map<Step, Map<@Nullable Set<IngressClass>, List<Link>>> links =
      new IdentityHashMap<>();

  private final Map<Traffic, List<Link>> written = new HashMap<>();

  private SwitchTables(Document document, RuleTable table) {
    aliases = new DocumentPortNames(document);
    List<PortRef> ports = new ArrayList<>();
    for (Middlebox box : document.middleboxes()) {
      instances.computeIfAbsent(box.type(), key -> new ArrayList<>()).add(box);
      ports.addAll(box.ports());
    }
    document.locations().forEach(location -> ports.addAll(location.ports()));
    document.links().forEach(link -> ports.addAll(List.of(link.a(), link.b())));
    ports.addAll(table.namedPorts());
    Set<String> names = new TreeSet<>();
    document.switches().forEach(alias -> names.add(alias.name()));
    ports.stream().map(aliases).map(PortRef::switchName).forEach(names::add);
    Stream.concat(names.stream(), Stream.of(ANY_OTHER))
        .forEach(name -> tables.put(name, new ArrayList<>()));
  }

  /** The tables by switch, with {@link #ANY_OTHER} last, for a table that was compiled offline. */
  public static List<Table> of(Document document, RuleTable table) {
    SwitchTables view = new SwitchTables(document, table);
    Map<Step, Replies> answers = new IdentityHashMap<>();
    for (Rule rule : table.rules()) {
      Replies replies = answers.computeIfAbsent(rule.step(), Replies::to);
      for (Step reply : replies.steps) {
        String selector = rule.selector().swapped().toString();
        view.add(replies.from, reply, new Traffic(selector, rule.policy(), "reply"));
      }
    }
    for (Rule rule : table.rules()) {
      String direction = rule.reverse() ? "reverse" : "forward";
      view.add(
          rule.ingressClasses(),
          rule.step(),
          new Traffic(rule.selector().toString(), rule.policy(), direction));
    }
    Traffic rest = new Traffic("all", null, "forward");
    for (IngressClass ingressClass : table.ingressClasses()) {
      if (ingressClass.type() != null) {
        view.add(Set.of(ingressClass), table.otherwise(), rest);
      }
    }
    view.add(null, table.otherwise(), rest);
    return view.tables.entrySet().stream()
        .map(entry -> new Table(entry.getKey(), List.copyOf(entry.getValue())))
        .toList();
  }

  /** Adds the rows of some traffic, less any that it has already. */
  private void add(@Nullable Set<IngressClass> ingressClasses, Step first, Traffic traffic) {
    List<Link> wanted =
        links
            .computeIfAbsent(first, key -> new IdentityHashMap<>())
            .computeIfAbsent(ingressClasses, key -> links(ingressClasses, first));
    List<Link> earlier = written.putIfAbsent(traffic, wanted);
    if (earlier != null) {
      Set<Link> known = new HashSet<>(earlier);
      wanted = wanted.stream().filter(known::add).toList();
      written.put(traffic, List.copyOf(known));
    }
    for (Link link : wanted) {
      tables
          .computeIfAbsent(link.switchName, key -> new ArrayList<>())
          .add(
              new Row(
                  link.previous,
                  traffic.selector,
                  link.next,
                  link.instances,
                  traffic.policy,
                  traffic.direction));
    }
  }

  private List<Link> links(@Nullable Set<IngressClass> ingressClasses, Step first) {
    Map<String, List<String>> senders = new TreeMap<>();
    if (ingressClasses == null) {
      tables.keySet().forEach(name -> put(senders, name, Policy.ANY));
    } else {
      ingressClasses.forEach(ingressClass -> put(senders, ingressClass));
    }
    List<Link> found = between(senders, first);
    for (Hop hop : first.possibleHops()) {
      if (hop.pool().terminal()) {
        continue;
      }
      Map<String, List<String>> exits = new TreeMap<>();
      for (Middlebox box : instances.getOrDefault(hop.pool().type(), List.of())) {
        List<PortRef> ports = box.ports();
        put(exits, ports.get(hop.side() == Step.Side.IN ? ports.size() - 1 : 0), name(hop));
      }
      exits.replaceAll((name, previous) -> List.of(name(hop)));
      found.addAll(
          between(exits.isEmpty() ? Map.of(ANY_OTHER, List.of(name(hop))) : exits, hop.next()));
    }
    return found.stream().distinct().toList();
  }

  private void put(Map<String, List<String>> bySwitch, IngressClass ingressClass) {
    String type = ingressClass.type();
    if (type != null) {
      List<Middlebox> boxes = instances.getOrDefault(type, List.of());
      Stream<String> switches =
          boxes.stream().map(box -> aliases.apply(box.in()).switchName()).distinct();
      (boxes.isEmpty() ? Stream.of(ANY_OTHER) : switches)
          .forEach(name -> put(bySwitch, name, "from " + type));
    }
    for (IngressClass.Part part : ingressClass.parts()) {
      if (part.ports().except()) {
        tables.keySet().forEach(name -> put(bySwitch, name, part.toString()));
      } else {
        part.ports().listed().forEach(port -> put(bySwitch, port, port + part.conditions()));
      }
    }
  }

  private void put(Map<String, List<String>> bySwitch, PortRef port, String previous) {
    put(bySwitch, aliases.apply(port).switchName(), previous);
  }

  private static void put(Map<String, List<String>> bySwitch, String name, String previous) {
    bySwitch.computeIfAbsent(name, key -> new ArrayList<>()).add(previous);
  }

  private List<Link> between(Map<String, List<String>> previousBySwitch, Step next) {
    List<Link> found = new ArrayList<>();
    previousBySwitch.forEach(
        (name, all) -> {
          String previous = String.join(",", all);
          if (next instanceof Step.Fork fork) {
            fork.branches()
                .forEach(
                    (context, step) ->
                        found.add(link(name, previous + " [" + context + "]", step)));
          }
          found.add(link(name, previous, next.plain()));
        });
    return found;
  }

  private Link link(String switchName, String previous, Step next) {
    List<Middlebox> boxes =
        next instanceof Hop hop ? instances.getOrDefault(hop.pool().type(), List.of()) : List.of();
    return new Link(
        switchName,
        previous,
        next instanceof Hop hop ? name(hop) : next.describe(),
        boxes.stream().map(Middlebox::name).sorted().toList());
  }

  private static String name(Hop hop) {
    int pass = hop.pool().pass();
    return hop.pool().type() + (pass == 0 ? "" : " (pass " + (pass + 1) + ")");
  }

  /** One switch's rows, in order of precedence. */
  public record Table(String switchName, List<Row> rows) {}

  /**
   * Where matching frames go next.
   *
   * @param previous "any" host, some hosts, the type whose box the frames have just left, or "from"
   *     and a type for new traffic out of its boxes; in brackets, a context that the box reported
   * @param next a type, "deliver" or "drop"
   * @param instances the boxes of that type
   * @param policy null for the default
   * @param direction "forward", "reverse" for an untracked policy's reverse rule, or "reply" for
   *     the replies of tracked connections
   */
  public record Row(
      String previous,
      String selector,
      String next,
      List<String> instances,
      @Nullable String policy,
      String direction) {}

  private record Traffic(String selector, @Nullable String policy, String direction) {}

  /** What a row says that does not depend on its traffic. */
  private record Link(String switchName, String previous, String next, List<String> instances) {}

  /** The first steps of some traffic's tracked replies, and where those start. */
  private record Replies(@Nullable Set<IngressClass> from, List<Step> steps) {
    static Replies to(Step step) {
      return new Replies(
          step.terminal().map(type -> Set.of(IngressClass.ofType(type))).orElse(null),
          step.replies());
    }
  }
}
