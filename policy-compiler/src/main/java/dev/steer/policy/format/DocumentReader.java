package dev.steer.policy.format;

import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Names;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads documents. References between items are left to {@link Validator}. */
public final class DocumentReader {
  public static final int MAX_BYTES = Limits.BYTES;
  public static final String RULES_MEDIA_TYPE = "application/x-steer-rules";

  /**
   * The top-level keys. Editors find the schema by {@code $schema}, which is read like a comment.
   */
  static final List<String> KEYS =
      Stream.of(
              Stream.of("default", "onlyDeclaredLinks"),
              Arrays.stream(Section.values()).map(Section::key),
              Stream.of("$schema"))
          .flatMap(keys -> keys)
          .toList();

  private final Problems problems = new Problems();
  private final TreePositions positions = new TreePositions();

  private DocumentReader() {}

  /** Reads a whole document. With no format, the content decides. */
  public static Parsed read(byte[] bytes, @Nullable Format format) {
    DocumentReader reader = new DocumentReader();
    return reader.parse(
        bytes,
        text ->
            format == null && RuleSyntax.recognises(text)
                ? reader.rules(text)
                : tree(text, format, "steer", reader.problems),
        reader::document);
  }

  /** Reads a Snort-style rule file, which is not a {@link Format} since it is never written. */
  public static Parsed readRules(byte[] bytes) {
    DocumentReader reader = new DocumentReader();
    return reader.parse(bytes, reader::rules, reader::document);
  }

  /** Reads one policy, whose name may be left out, into a document that holds nothing else. */
  public static Parsed readPolicy(byte[] bytes, @Nullable Format format, String name) {
    DocumentReader reader = new DocumentReader();
    return reader.parse(
        bytes,
        text -> tree(text, format, "policy", reader.problems),
        root ->
            Document.EMPTY.withPolicies(
                List.of(ItemReader.policy(name, reader.loneItem(Section.POLICIES, root, name)))));
  }

  /** Reads one middlebox, whose name may be left out, into a document that holds nothing else. */
  public static Parsed readMiddlebox(byte[] bytes, @Nullable Format format, String name) {
    DocumentReader reader = new DocumentReader();
    return reader.parse(
        bytes,
        text -> tree(text, format, "middlebox", reader.problems),
        root ->
            Document.EMPTY.withMiddleboxes(
                List.of(
                    ItemReader.middlebox(name, reader.loneItem(Section.MIDDLEBOXES, root, name)))));
  }

  private Node rules(String text) {
    return RuleSyntax.parse(text, problems, positions::warn);
  }

  private Parsed parse(
      byte[] bytes, Function<String, Node> syntax, Function<Node, Document> binder) {
    try {
      Node root = syntax.apply(text(bytes));
      Document document = binder.apply(root);
      return new Parsed(
          document,
          positions,
          problems.findings(),
          problems.count() == 0 ? Parsed.Status.OK : Parsed.Status.INVALID);
    } catch (Refusal refusal) {
      return refusal.toParsed();
    }
  }

  static String text(byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw Refusal.tooLarge("the document is larger than the limit of 32 MiB", null);
    }
    return Encodings.decode(bytes);
  }

  static Node tree(String text, @Nullable Format format, String rootName, Problems problems) {
    try {
      Node root =
          switch (format == null ? Format.sniff(text) : format) {
            case JSON -> JsonSyntax.parse(text);
            case YAML -> YamlSyntax.parse(text);
            case XML -> XmlShape.of(XmlSyntax.parse(text), rootName, problems);
          };
      if (!(root instanceof Node.Mapping)) {
        throw Refusal.unreadable(
            "expected an object with keys and values in JSON, XML or YAML, but this is "
                + root.describe(),
            root.at());
      }
      return root;
    } catch (Refusal refusal) {
      throw refusal.explainedBy(text);
    }
  }

  private Document document(Node root) {
    Fields top = new Fields(root, problems, KEYS);
    Limits.checkPolicies(top.items(Section.POLICIES.key()).size(), root.at());
    return new Document(
        top.get("default", Values.oneOf(DefaultAction.class), DefaultAction.DROP),
        top.get("onlyDeclaredLinks", Values::bool, false),
        section(top, Section.SWITCHES, ItemReader::switchAlias).stream()
            .flatMap(Optional::stream)
            .toList(),
        section(top, Section.LINKS, (name, fields) -> ItemReader.link(fields)),
        section(top, Section.LOCATIONS, ItemReader::location),
        section(top, Section.TYPES, ItemReader::type),
        section(top, Section.MIDDLEBOXES, ItemReader::middlebox),
        section(top, Section.POLICIES, ItemReader::policy),
        section(top, Section.REACTIONS, ItemReader::reaction),
        section(top, Section.ASSERTIONS, ItemReader::assertion));
  }

  private <T> List<T> section(Fields top, Section section, BiFunction<String, Fields, T> reader) {
    Node list = top.node(section.key());
    if (list != null && !(list instanceof Node.Sequence)) {
      top.refuse(
          section.key(),
          section.key()
              + ": expected a list, but this is "
              + list.describe()
              + "; put the items in [ ], or in YAML start each with \"- \"");
      return List.of();
    }
    List<T> items = new ArrayList<>();
    for (Node node : top.items(section.key())) {
      if (problems.isFull()) {
        break;
      }
      String name = nameOf(section, node);
      Fields fields = new Fields(node, problems.about(section, name), section.itemKeys());
      if (section != Section.LINKS) {
        fields.required("name", Values::name, "");
      }
      positions.add(section, name, node);
      items.add(reader.apply(name, fields));
    }
    return items;
  }

  /** What to call an item in messages about it; empty if its name is itself at fault. */
  private static String nameOf(Section section, Node item) {
    boolean link = section == Section.LINKS;
    Node.Entry entry =
        item instanceof Node.Mapping mapping ? mapping.find(link ? "a" : "name") : null;
    if (entry == null || !(entry.value() instanceof Node.Scalar scalar)) {
      return "";
    }
    try {
      return link ? Values.port(scalar.text()).toString() : Values.name(scalar.text());
    } catch (IllegalArgumentException e) {
      return "";
    }
  }

  private Fields loneItem(Section section, Node root, String name) {
    Fields fields = new Fields(root, problems.about(section, name), section.itemKeys());
    String stripped = fields.value("name", new Node.Scalar(name, root.at()), Values::name);
    if (stripped != null && !stripped.equals(name)) {
      fields.refuse("name", "a name cannot start or end with a space");
    }
    String written = fields.get("name", Values::name, name);
    if (!written.equals(name)) {
      fields.refuse(
          "name",
          "the body names it "
              + Names.quote(written)
              + "; use the same name, or leave it out of the body");
    }
    positions.add(section, name, root);
    return fields;
  }
}
