package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.DeclaredLink;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.SwitchAlias;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Reads the items of a document's sections. An empty name, type, address or switch name stands in
 * for one that could not be read.
 */
public final class ItemReader {
  private static final PortRef UNREAD_PORT = new PortRef("", "");

  private ItemReader() {}

  public static Optional<SwitchAlias> switchAlias(String name, ObjectReader fields) {
    boolean decimal = fields.node("dpid") instanceof SyntaxNode.Scalar scalar && scalar.decimal();
    Optional<Long> dpid =
        fields.required(
            "dpid",
            text ->
                Optional.of(
                    decimal && text.matches("[0-9]{16}")
                        ? Long.parseLong(text)
                        : ValueParsers.dpid(text)),
            Optional.empty());
    String description = description(fields);
    return dpid.map(id -> new SwitchAlias(name, id, description));
  }

  public static DeclaredLink link(ObjectReader fields) {
    return new DeclaredLink(
        fields.required("a", ValueParsers::port, UNREAD_PORT),
        fields.required("b", ValueParsers::port, UNREAD_PORT),
        fields.optional("mbps", ValueParsers::mbps));
  }

  public static Location location(String name, ObjectReader fields) {
    return new Location(
        name,
        description(fields),
        withStandIns(fields, "ports", ValueParsers::port, UNREAD_PORT),
        withStandIns(fields, "macs", ValueParsers::mac, ""),
        withStandIns(fields, "vlans", ValueParsers::vlan, 0));
  }

  public static BoxType type(String name, ObjectReader fields) {
    BoxType defaults = BoxType.named(name);
    return new BoxType(
        name,
        description(fields),
        fields.get("attach", ValueParsers.oneOf(BoxType.Attach.class), defaults.attach()),
        fields.list("rewrites", ValueParsers.oneOf(BoxType.Rewrite.class)),
        fields.get("context", ValueParsers.oneOf(BoxType.Context.class), defaults.context()),
        fields.get("onFailure", ValueParsers.oneOf(BoxType.OnFailure.class), defaults.onFailure()),
        fields.get("maxHoldMs", ValueParsers.integer(0, 60_000), defaults.maxHoldMs()),
        HealthReader.read(fields),
        ContextReportReader.marks(fields),
        ContextReportReader.tags(fields));
  }

  public static Middlebox middlebox(String name, ObjectReader fields) {
    return new Middlebox(
        name,
        description(fields),
        fields.required("type", ValueParsers::name, ""),
        fields.required("in", ValueParsers::port, UNREAD_PORT),
        fields.optional("out", ValueParsers::port),
        fields.lacks("mac") ? null : fields.get("mac", ValueParsers::mac, ""),
        fields.lacks("ip") ? null : fields.get("ip", ValueParsers::address, ""),
        fields.get("weight", ValueParsers.integer(1, 1_000_000), 1),
        fields.get("standby", ValueParsers::bool, false),
        fields.optional("mbps", ValueParsers::mbps),
        fields.list("vlans", ValueParsers::vlan),
        fields.get(
            "checkedBy",
            ValueParsers.oneOf(Middlebox.CheckedBy.class),
            Middlebox.CheckedBy.DAEMON));
  }

  public static Policy policy(String name, ObjectReader fields) {
    return new Policy(
        name,
        description(fields),
        from(fields),
        SelectorReader.read(fields),
        ChainReader.read(fields),
        fields.get("action", ValueParsers.oneOf(PolicyAction.class), PolicyAction.DELIVER),
        fields.get("priority", ValueParsers.integer(Integer.MIN_VALUE, Integer.MAX_VALUE), 0),
        fields.get("replies", ValueParsers.oneOf(Replies.class), Replies.REVERSE),
        fields.get("tracked", ValueParsers::bool, true));
  }

  public static Reaction reaction(String name, ObjectReader fields) {
    if (fields.lacks("via") && fields.lacks("action") && fields.lacks("skip")) {
      fields.refuse("name", "say what it does, with \"via\" or \"action\"");
    } else if (fields.has("skip") && fields.items("skip").isEmpty()) {
      fields.refuse("skip", "skip: the list is empty; name the types to leave out");
    }
    ObjectReader on = fields.object("on", List.of("sid", "severity"));
    return new Reaction(
        name,
        description(fields),
        new Reaction.Trigger(
            on.list("sid", ValueParsers.integer(1, Integer.MAX_VALUE)),
            on.list("severity", ValueParsers.integer(1, 255))),
        fields.get("scope", ValueParsers.oneOf(Reaction.Scope.class), Reaction.Scope.CONNECTION),
        ChainReader.read(fields),
        withStandIns(fields, "skip", ValueParsers::name, ""),
        fields.get("action", ValueParsers.oneOf(PolicyAction.class), PolicyAction.DELIVER),
        fields.optional("forSeconds", ValueParsers.integer(1, Integer.MAX_VALUE)),
        fields.list("exempt", text -> Prefix.parse(text.strip())),
        fields.optional("limit", ValueParsers.integer(1, Reaction.MAX_LIMIT)));
  }

  public static Assertion assertion(String name, ObjectReader fields) {
    List<String> mustVisit = withStandIns(fields, "mustVisit", ValueParsers::name, "");
    boolean mustDrop = fields.get("mustDrop", ValueParsers::bool, false);
    if (mustDrop && !mustVisit.isEmpty()) {
      fields.refuse("mustDrop", "give \"mustVisit\" or \"mustDrop\", not both");
    } else if (!mustDrop && mustVisit.isEmpty()) {
      fields.refuse(
          "name", "it asserts nothing; list types in \"mustVisit\", or set \"mustDrop\" to true");
    }
    return new Assertion(
        name, description(fields), from(fields), SelectorReader.read(fields), mustVisit, mustDrop);
  }

  private static String description(ObjectReader fields) {
    return fields.get("description", ValueParsers::prose, "");
  }

  private static List<String> from(ObjectReader fields) {
    if (fields.has("from") && fields.items("from").isEmpty()) {
      fields.refuse("from", "from: the list is empty; name a location or a port, or write \"any\"");
    }
    return withStandIns(
        fields,
        "from",
        text -> text.strip().equalsIgnoreCase(Policy.ANY) ? Policy.ANY : ValueParsers.name(text),
        "");
  }

  /** Keeps every entry at its index in the file, by which later findings are placed. */
  private static <T> List<T> withStandIns(
      ObjectReader fields, String key, Function<String, T> parser, T standIn) {
    List<T> values = new ArrayList<>();
    for (SyntaxNode item : fields.items(key)) {
      T value = fields.value(key, item, parser);
      values.add(value == null ? standIn : value);
    }
    return values;
  }
}
