package dev.steer.policy.format.tree;

import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.model.ViaHop;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The keys and values to write for an object: text, numbers, booleans, lists and nested trees. */
public record OutputTree(Map<String, Object> entries) {
  private static final HexFormat HEX = HexFormat.of();

  public OutputTree() {
    this(new LinkedHashMap<>());
  }

  public static OutputTree of(Document document) {
    return new OutputTree()
        .unless("default", document.defaultAction(), DefaultAction.DROP)
        .unless("onlyDeclaredLinks", document.onlyDeclaredLinks(), false)
        .list(
            "switches",
            document.switches(),
            alias ->
                named(alias.name(), alias.description()).put("dpid", HEX.toHexDigits(alias.dpid())))
        .list(
            "links",
            document.links(),
            link -> new OutputTree().put("a", link.a()).put("b", link.b()).put("mbps", link.mbps()))
        .list("locations", document.locations(), OutputTree::of)
        .list("types", document.types(), OutputTree::of)
        .list("middleboxes", document.middleboxes(), OutputTree::of)
        .list("policies", document.policies(), OutputTree::of)
        .list("reactions", document.reactions(), OutputTree::of)
        .list("assertions", document.assertions(), OutputTree::of);
  }

  public static OutputTree of(Policy policy) {
    return named(policy.name(), policy.description())
        .traffic(policy.from(), policy.match())
        .list("via", policy.via(), OutputTree::hop)
        .unless("action", policy.action(), PolicyAction.DELIVER)
        .unless("priority", policy.priority(), 0)
        .unless("replies", policy.replies(), Replies.REVERSE)
        .unless("tracked", policy.tracked(), true);
  }

  public static OutputTree of(Middlebox box) {
    return named(box.name(), box.description())
        .put("type", box.type())
        .put("in", box.in())
        .put("out", box.out())
        .put("mac", box.mac())
        .put("ip", box.ip())
        .unless("weight", box.weight(), 1)
        .unless("standby", box.standby(), false)
        .put("mbps", box.mbps())
        .list("vlans", box.vlans(), OutputTree::plain)
        .unless("checkedBy", box.checkedBy(), Middlebox.CheckedBy.DAEMON);
  }

  private static OutputTree of(Location location) {
    return named(location.name(), location.description())
        .list("ports", location.ports(), OutputTree::plain)
        .list("macs", location.macs(), OutputTree::plain)
        .list("vlans", location.vlans(), OutputTree::plain);
  }

  private static OutputTree of(BoxType type) {
    BoxType defaults = BoxType.named(type.name());
    return named(type.name(), type.description())
        .unless("attach", type.attach(), defaults.attach())
        .list("rewrites", type.rewrites(), OutputTree::plain)
        .unless("context", type.context(), defaults.context())
        .unless("onFailure", type.onFailure(), defaults.onFailure())
        .unless("maxHoldMs", type.maxHoldMs(), defaults.maxHoldMs())
        .object("health", of(type.health()))
        .list(
            "marks",
            List.copyOf(type.marks().entrySet()),
            mark -> new OutputTree().put("dscp", mark.getKey()).put("context", mark.getValue()))
        .object("tags", of(type.tags()));
  }

  private static OutputTree of(Tagging tags) {
    return new OutputTree()
        .unless("in", tags.in(), Tagging.DEFAULT.in())
        .unless("per", tags.per(), Tagging.DEFAULT.per())
        .unless("leaseSeconds", tags.leaseSeconds(), Tagging.DEFAULT.leaseSeconds());
  }

  private static OutputTree of(Health health) {
    return new OutputTree()
        .unless("check", health.check(), Health.DEFAULT.check())
        .unless("intervalMs", health.intervalMs(), Health.DEFAULT.intervalMs())
        .unless("misses", health.misses(), Health.DEFAULT.misses())
        .put("port", health.port())
        .put("path", health.path())
        .put("expectStatus", health.expectStatus())
        .put("expectBody", health.expectBody())
        .put("community", health.community())
        .put("oid", health.oid())
        .put("expectValue", health.expectValue());
  }

  private static OutputTree of(Reaction reaction) {
    boolean actionImplied =
        reaction.action() == PolicyAction.DELIVER
            && !(reaction.via().isEmpty() && reaction.skip().isEmpty());
    return named(reaction.name(), reaction.description())
        .object(
            "on",
            new OutputTree()
                .oneOrMore("sid", reaction.on().sid())
                .oneOrMore("severity", reaction.on().severity()))
        .unless("scope", reaction.scope(), Reaction.Scope.CONNECTION)
        .list("via", reaction.via(), OutputTree::hop)
        .list("skip", reaction.skip(), OutputTree::plain)
        .put("action", actionImplied ? null : reaction.action())
        .put("forSeconds", reaction.forSeconds())
        .list("exempt", reaction.exempt(), prefix -> plain(prefix.toString()))
        .put("limit", reaction.limit());
  }

  private static OutputTree of(Assertion assertion) {
    return named(assertion.name(), assertion.description())
        .traffic(assertion.from(), assertion.match())
        .list("mustVisit", assertion.mustVisit(), OutputTree::plain)
        .unless("mustDrop", assertion.mustDrop(), false);
  }

  private static Object hop(ViaHop hop) {
    return hop.isPlain()
        ? hop.type()
        : new OutputTree()
            .put("type", hop.type())
            .object("on", branches(hop.on()))
            .object("onReply", branches(hop.onReply()));
  }

  private static OutputTree branches(Map<String, ViaHop.Branch> branches) {
    OutputTree output = new OutputTree();
    branches.forEach(
        (context, branch) ->
            output.entries.put(
                context,
                branch.drop() ? "drop" : branch.via().stream().map(OutputTree::hop).toList()));
    return output;
  }

  private static OutputTree named(String name, String description) {
    return new OutputTree().put("name", name).unless("description", description, "");
  }

  private OutputTree traffic(List<String> from, Selector match) {
    OutputTree fields = new OutputTree();
    match.criteria().forEach(it -> fields.oneOrMore(it.field().key(), it.written()));
    return oneOrMore("from", from.equals(List.of(Policy.ANY)) ? List.of() : from)
        .object("match", fields);
  }

  private static Object plain(Object value) {
    if (value instanceof Enum<?> constant) {
      return ValueParsers.spelling(constant);
    } else if (value instanceof Double number) {
      return new BigDecimal(BigDecimal.valueOf(number).stripTrailingZeros().toPlainString());
    }
    return value instanceof Integer || value instanceof Boolean ? value : value.toString();
  }

  private OutputTree oneOrMore(String key, List<?> values) {
    return values.size() == 1 ? put(key, values.get(0)) : list(key, values, OutputTree::plain);
  }

  private <T> OutputTree list(String key, List<T> items, Function<T, Object> writer) {
    if (!items.isEmpty()) {
      entries.put(key, items.stream().map(writer).toList());
    }
    return this;
  }

  private OutputTree object(String key, OutputTree object) {
    if (!object.entries.isEmpty()) {
      entries.put(key, object);
    }
    return this;
  }

  private OutputTree unless(String key, Object value, Object defaultValue) {
    return value.equals(defaultValue) ? this : put(key, value);
  }

  private OutputTree put(String key, @Nullable Object value) {
    if (value != null) {
      entries.put(key, plain(value));
    }
    return this;
  }
}
