package dev.steer.policy.format.syntax;

import dev.steer.policy.format.reader.ObjectReader;
import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Gives XML the shape that JSON and YAML have, by knowing which elements stand for lists. */
public final class XmlTreeBuilder {
  /** For each list of objects, the element of one item. */
  static final Map<String, String> OBJECT_LISTS =
      Map.ofEntries(
          Map.entry("switches", "switch"),
          Map.entry("links", "link"),
          Map.entry("locations", "location"),
          Map.entry("types", "type"),
          Map.entry("middleboxes", "middlebox"),
          Map.entry("policies", "policy"),
          Map.entry("reactions", "reaction"),
          Map.entry("assertions", "assertion"),
          Map.entry("via", "hop"),
          Map.entry("marks", "mark"),
          Map.entry("demands", "demand"));

  /** The keys that hold lists of single values. */
  private static final Set<String> VALUE_LISTS =
      Stream.concat(
              MatchFields.KEYS.stream(),
              Stream.of(
                  "from",
                  "ports",
                  "macs",
                  "vlans",
                  "rewrites",
                  "mustVisit",
                  "skip",
                  "exempt",
                  "sid",
                  "severity"))
          .collect(Collectors.toUnmodifiableSet());

  /** The elements and attributes that may hold one value of such a list. */
  private static final Set<String> VALUE_NAMES =
      Set.of(
          "value",
          "item",
          "name",
          "location",
          "port",
          "type",
          "hop",
          "mac",
          "vlan",
          "id",
          "rewrite",
          "field",
          "address");

  /** The list that an item belongs to when it stands directly in its parent, by parent/item. */
  private static final Map<String, String> UNWRAPPED =
      new HashMap<>(
          Map.of(
              "location/port",
              "ports",
              "location/mac",
              "macs",
              "location/vlan",
              "vlans",
              "middlebox/vlan",
              "vlans",
              "type/rewrite",
              "rewrites",
              "policy/hop",
              "via",
              "reaction/hop",
              "via",
              "on/hop",
              "via",
              "onReply/hop",
              "via"));

  static {
    UNWRAPPED.put("type/mark", "marks");
    OBJECT_LISTS.forEach((list, item) -> UNWRAPPED.put("steer/" + item, list));
  }

  private final ErrorCollector problems;
  private long values;

  private XmlTreeBuilder(ErrorCollector problems) {
    this.problems = problems;
  }

  public static SyntaxNode of(XmlElement root, String expected, ErrorCollector problems) {
    if (!root.name().equals(expected)) {
      throw FatalSyntaxError.unreadable(
          "the outermost element must be <" + expected + ">, not " + Names.quote(root.name()),
          root.at());
    }
    return new XmlTreeBuilder(problems).object(root);
  }

  private SyntaxNode.Mapping object(XmlElement element) {
    refuseText(element);
    List<SyntaxNode.Entry> entries = new ArrayList<>();
    for (SyntaxNode.Entry attribute : element.attributes()) {
      boolean list = VALUE_LISTS.contains(attribute.key()) || attribute.key().equals("via");
      entries.add(
          list && attribute.value() instanceof SyntaxNode.Scalar scalar
              ? new SyntaxNode.Entry(
                  attribute.key(),
                  attribute.at(),
                  new SyntaxNode.Sequence(split(scalar.text(), scalar.at()), scalar.at()))
              : attribute);
    }
    Map<String, List<SyntaxNode>> repeated = new HashMap<>();
    Map<String, List<SyntaxNode.Entry>> branches = new HashMap<>();
    for (XmlElement child : element.children()) {
      String name = child.name();
      String owner = UNWRAPPED.get(element.name() + "/" + name);
      boolean list = VALUE_LISTS.contains(name) || OBJECT_LISTS.containsKey(name);
      if (element.name().equals("hop") && (name.equals("on") || name.equals("onReply"))) {
        List<SyntaxNode.Entry> group = branches.getOrDefault(name, new ArrayList<>());
        if (branches.put(name, group) == null) {
          entries.add(
              new SyntaxNode.Entry(name, child.at(), new SyntaxNode.Mapping(group, child.at())));
        }
        branch(child).ifPresent(group::add);
      } else if (owner != null) {
        gather(owner, child, repeated, entries).add(item(owner, child));
      } else if (list && child.children().isEmpty()) {
        gather(name, child, repeated, entries).addAll(items(child));
      } else {
        entries.add(
            new SyntaxNode.Entry(
                name,
                child.at(),
                list ? new SyntaxNode.Sequence(items(child), child.at()) : single(child)));
      }
    }
    return new SyntaxNode.Mapping(entries, element.at());
  }

  /** The list that repeated elements add to, which is entered under its key on first use. */
  private static List<SyntaxNode> gather(
      String key,
      XmlElement first,
      Map<String, List<SyntaxNode>> lists,
      List<SyntaxNode.Entry> entries) {
    return lists.computeIfAbsent(
        key,
        unused -> {
          List<SyntaxNode> items = new ArrayList<>();
          entries.add(
              new SyntaxNode.Entry(key, first.at(), new SyntaxNode.Sequence(items, first.at())));
          return items;
        });
  }

  private SyntaxNode single(XmlElement element) {
    if (!element.isLeaf()) {
      return object(element);
    }
    boolean emptyObject =
        element.text().isEmpty()
            && Set.of("match", "health", "on", "tags").contains(element.name());
    return emptyObject ? object(element) : new SyntaxNode.Scalar(element.text(), element.at());
  }

  private List<SyntaxNode> items(XmlElement list) {
    String key = list.name();
    String itemName = OBJECT_LISTS.get(key);
    if (list.isLeaf()) {
      boolean mayBeEmpty = itemName != null || UNWRAPPED.containsValue(key);
      return list.text().isEmpty() && mayBeEmpty ? List.of() : split(list.text(), list.at());
    }
    if (itemName == null && list.children().isEmpty()) {
      return List.of(item(key, list));
    }
    refuseText(list);
    for (SyntaxNode.Entry attribute : list.attributes()) {
      problems.add(
          "<"
              + key
              + "> is a list and takes no attribute "
              + Names.quote(attribute.key())
              + "; put it on an item inside",
          attribute.at());
    }
    List<SyntaxNode> items = new ArrayList<>();
    for (XmlElement child : list.children()) {
      if (itemName == null ? VALUE_NAMES.contains(child.name()) : itemName.equals(child.name())) {
        items.add(item(key, child));
      } else {
        problems.add(
            "unknown element "
                + Names.quote(child.name())
                + " in <"
                + key
                + ">; did you mean <"
                + (itemName == null ? "value" : itemName)
                + ">?",
            child.at());
      }
    }
    return items;
  }

  /** One item of a list. Its text is never split, so it may hold commas. */
  private SyntaxNode item(String key, XmlElement element) {
    if (element.isLeaf() && !element.text().isEmpty()) {
      return new SyntaxNode.Scalar(element.text(), element.at());
    }
    SyntaxNode.Mapping object = object(element);
    boolean wrapsOneValue =
        VALUE_LISTS.contains(key)
            && object.entries().size() == 1
            && VALUE_NAMES.contains(object.entries().get(0).key());
    return wrapsOneValue ? object.entries().get(0).value() : object;
  }

  /** Reads {@code <on context="alarm">} with hops inside, or with {@code action="drop"}. */
  private Optional<SyntaxNode.Entry> branch(XmlElement element) {
    ObjectReader fields =
        new ObjectReader(
            object(element),
            problems.about("<" + element.name() + ">"),
            List.of("context", "action", "via"));
    String context = fields.required("context", ValueParsers::name, "");
    SyntaxNode outcome = fields.node("action");
    SyntaxNode via = fields.node("via");
    if (outcome != null && via != null) {
      fields.refuse("action", "a branch has either hops or action=\"drop\", not both");
    }
    SyntaxNode none = new SyntaxNode.Sequence(List.of(), element.at());
    return context.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new SyntaxNode.Entry(
                context, element.at(), via != null ? via : outcome != null ? outcome : none));
  }

  private List<SyntaxNode> split(String text, Position at) {
    values += text.chars().filter(c -> c == ',').count();
    Limits.checkValues(values, at);
    List<SyntaxNode> items = new ArrayList<>();
    for (String part : text.split(",", -1)) {
      items.add(new SyntaxNode.Scalar(part, at));
    }
    return items;
  }

  private void refuseText(XmlElement element) {
    if (!element.text().isEmpty()) {
      problems.add(
          "stray text "
              + Names.quote(element.text())
              + " in <"
              + element.name()
              + ">; remove it, or make it a comment",
          element.at());
    }
  }
}
