package dev.steer.policy.table;

import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.BoxType.Attach;
import dev.steer.policy.model.BoxType.Context;
import dev.steer.policy.model.BoxType.OnFailure;
import dev.steer.policy.model.BoxType.Rewrite;
import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.model.SwitchAlias;
import dev.steer.policy.model.ViaHop;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * Builds documents from one line a policy, such as "web from=s1:1 dstPort=80 via=a,b".
 *
 * <p>Types a, b and c are plain, with two instances each. Type v carries labels, x has a box whose
 * ports are on different switches, and skip is bypassed on failure. Some exist only if a policy
 * names them: lb rewrites dst, nat rewrites src, rw rewrites src and carries labels, tap gets
 * copies, and one has a box with one port.
 */
public final class Documents {
  public static final String GUEST = "02:00:00:00:00:01";

  private Documents() {}

  public static Document of(String... policies) {
    return of(false, Arrays.asList(policies), List.of());
  }

  public static Document of(boolean allow, List<String> policies, List<Assertion> assertions) {
    List<Middlebox> boxes = new ArrayList<>();
    for (String name : List.of("a1", "a2", "b1", "b2", "c1", "c2", "v1", "x1", "skip1")) {
      String type = name.substring(0, name.length() - 1);
      boxes.add(
          Middlebox.of(
              name,
              type,
              new PortRef("s2", name + "-in"),
              new PortRef(type.equals("x") ? "s3" : "s2", name + "-out")));
    }
    List<Policy> parsed = policies.stream().map(Documents::policy).toList();
    Set<String> named = new HashSet<>();
    for (Policy policy : parsed) {
      named.addAll(policy.from());
      policy.via().forEach(hop -> named.add(hop.type()));
    }
    List<BoxType> types =
        new ArrayList<>(
            List.of(
                type("v", Attach.TRANSPARENT, Context.VLAN, OnFailure.DROP),
                type("skip", Attach.TRANSPARENT, Context.NONE, OnFailure.BYPASS)));
    for (BoxType type :
        List.of(
            type("lb", Attach.ROUTED, Context.NONE, OnFailure.DROP, Rewrite.DST),
            type("nat", Attach.ROUTED, Context.NONE, OnFailure.DROP, Rewrite.SRC),
            type("rw", Attach.TRANSPARENT, Context.VLAN, OnFailure.DROP, Rewrite.SRC),
            type("tap", Attach.TAP, Context.NONE, OnFailure.DROP),
            BoxType.named("one"))) {
      String name = type.name();
      if (named.contains(name)) {
        types.add(type);
        boxes.add(
            new Middlebox(
                name + 1,
                "",
                name,
                port("s2:" + name + "1-in"),
                null,
                null,
                "192.0.2.9",
                1,
                false,
                null,
                List.of(),
                Middlebox.CheckedBy.DAEMON));
      }
    }
    List<Location> locations =
        new ArrayList<>(
            List.of(
                new Location("guest", "", List.of(), List.of(GUEST), List.of()),
                new Location("voice", "", List.of(), List.of(), List.of(10)),
                new Location("desk", "", List.of(port("s1:1")), List.of(GUEST), List.of(10)),
                new Location(
                    "trunk", "", List.of(port("s1:2"), port("s3:1")), List.of(), List.of(10))));
    assertions.forEach(assertion -> named.addAll(assertion.from()));
    locations.removeIf(location -> !named.contains(location.name()));
    locations.add(
        new Location("west", "", List.of(port("s1:1"), port("s1:2")), List.of(), List.of()));
    return new Document(
        allow ? DefaultAction.ALLOW : DefaultAction.DROP,
        false,
        List.of(new SwitchAlias("s1", 1, "")),
        List.of(),
        locations,
        types,
        boxes,
        parsed,
        List.of(),
        assertions);
  }

  public static Compilation compile(Document document) {
    return Compiler.compile(document, SourceMap.NONE);
  }

  public static Compilation compile(String... policies) {
    return compile(of(policies));
  }

  public static PortRef port(String text) {
    return PortRef.parse(text);
  }

  /** Reads a line. Of two settings with one key, the later counts. */
  public static Policy policy(String line) {
    String[] words = line.split(" +");
    Map<String, List<String>> keys = new HashMap<>();
    for (String word : Arrays.asList(words).subList(1, words.length)) {
      String[] parts = word.split("=");
      keys.put(parts[0], parts.length == 1 ? List.of() : List.of(parts[1].split(",")));
    }
    return new Policy(
        words[0],
        "",
        keys.getOrDefault("from", List.of()),
        new Selector(
            MatchFields.ALL.stream().<Criterion<?>>map(field -> criterion(field, keys)).toList()),
        keys.getOrDefault("via", List.of()).stream().map(ViaHop::of).toList(),
        PolicyAction.valueOf(one(keys, "action", "deliver")),
        Integer.parseInt(one(keys, "priority", "0")),
        Replies.valueOf(one(keys, "replies", "reverse")),
        Boolean.parseBoolean(one(keys, "tracked", "true")));
  }

  /** An assertion in the same form: via is what must be visited, and none means a drop. */
  public static Assertion assertion(String line) {
    Policy policy = policy(line);
    List<String> types = policy.via().stream().map(ViaHop::type).toList();
    return new Assertion(policy.name(), "", policy.from(), policy.match(), types, types.isEmpty());
  }

  public static List<String> via(Step step) {
    return step.hops().stream().map(hop -> hop.pool().type()).toList();
  }

  private static String one(Map<String, List<String>> keys, String key, String otherwise) {
    return keys.getOrDefault(key, List.of(otherwise)).get(0).toUpperCase(Locale.ROOT);
  }

  private static <T> Criterion<T> criterion(MatchField<T> field, Map<String, List<String>> keys) {
    List<String> entries = keys.getOrDefault(field.key(), List.of());
    return new Criterion<>(
        field,
        entries.stream().filter(e -> !e.startsWith("!")).map(field::parse).toList(),
        entries.stream()
            .filter(e -> e.startsWith("!"))
            .map(e -> field.parse(e.substring(1)))
            .toList());
  }

  private static BoxType type(
      String name, Attach attach, Context context, OnFailure onFailure, Rewrite... rewrites) {
    BoxType plain = BoxType.named(name);
    return new BoxType(
        name,
        "",
        attach,
        List.of(rewrites),
        context,
        onFailure,
        plain.maxHoldMs(),
        plain.health(),
        plain.marks(),
        plain.tags());
  }
}
