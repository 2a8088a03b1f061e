package dev.steer.policy.format;

import dev.steer.policy.format.reader.ItemReader;
import dev.steer.policy.format.reader.ObjectReader;
import dev.steer.policy.format.rules.RuleFileParser;
import dev.steer.policy.format.syntax.JsonSyntax;
import dev.steer.policy.format.syntax.XmlSyntax;
import dev.steer.policy.format.syntax.XmlTreeBuilder;
import dev.steer.policy.format.syntax.YamlSyntax;
import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.format.tree.Encodings;
import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.TreePositions;
import dev.steer.policy.format.tree.ValueParsers;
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

/** Reads documents. References between items are left to {@code Validator}. */
public final class DocumentReader {
  public static final int MAX_BYTES = Limits.BYTES;
  public static final String RULES_MEDIA_TYPE = "application/x-steer-rules";

  /**
   * The top-level keys. Editors find the schema by {@code $schema}, which is read like a comment.
   */
  static final List<String> KEYS =
      Stream.of(
              Stream.of("default", "onlyDeclaredLinks"),
              Arrays.stream(DocumentSection.values()).map(DocumentSection::key),
              Stream.of("$schema"))
          .flatMap(keys -> keys)
          .toList();

  private final ErrorCollector problems = new ErrorCollector();
  private final TreePositions positions = new TreePositions();

  private DocumentReader() {}

  /** Reads a whole document. With no format, the content decides. */
  public static Parsed read(byte[] bytes, @Nullable Format format) {
    DocumentReader reader = new DocumentReader();
    return reader.parse(
        bytes,
        text ->
            format == null && RuleFileParser.recognises(text)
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
                List.of(
                    ItemReader.policy(
                        name, reader.loneItem(DocumentSection.POLICIES, root, name)))));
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
                    ItemReader.middlebox(
                        name, reader.loneItem(DocumentSection.MIDDLEBOXES, root, name)))));
  }

  private SyntaxNode rules(String text) {
    return RuleFileParser.parse(text, problems, positions::warn);
  }

  private Parsed parse(
      byte[] bytes, Function<String, SyntaxNode> syntax, Function<SyntaxNode, Document> binder) {
    try {
      SyntaxNode root = syntax.apply(text(bytes));
      Document document = binder.apply(root);
      return new Parsed(
          document,
          positions,
          problems.findings(),
          problems.count() == 0 ? Parsed.Status.OK : Parsed.Status.INVALID);
    } catch (FatalSyntaxError error) {
      return Parsed.of(error);
    }
  }

  static String text(byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw FatalSyntaxError.tooLarge("the document is larger than the limit of 32 MiB", null);
    }
    return Encodings.decode(bytes);
  }

  static SyntaxNode tree(
      String text, @Nullable Format format, String rootName, ErrorCollector problems) {
    try {
      SyntaxNode root =
          switch (format == null ? Format.sniff(text) : format) {
            case JSON -> JsonSyntax.parse(text);
            case YAML -> YamlSyntax.parse(text);
            case XML -> XmlTreeBuilder.of(XmlSyntax.parse(text), rootName, problems);
          };
      if (!(root instanceof SyntaxNode.Mapping)) {
        throw FatalSyntaxError.unreadable(
            "expected an object with keys and values in JSON, XML or YAML, but this is "
                + root.describe(),
            root.at());
      }
      return root;
    } catch (FatalSyntaxError error) {
      throw error.explainedBy(text);
    }
  }

  private Document document(SyntaxNode root) {
    ObjectReader top = new ObjectReader(root, problems, KEYS);
    Limits.checkPolicies(top.items(DocumentSection.POLICIES.key()).size(), root.at());
    return new Document(
        top.get("default", ValueParsers.oneOf(DefaultAction.class), DefaultAction.DROP),
        top.get("onlyDeclaredLinks", ValueParsers::bool, false),
        section(top, DocumentSection.SWITCHES, ItemReader::switchAlias).stream()
            .flatMap(Optional::stream)
            .toList(),
        section(top, DocumentSection.LINKS, (name, fields) -> ItemReader.link(fields)),
        section(top, DocumentSection.LOCATIONS, ItemReader::location),
        section(top, DocumentSection.TYPES, ItemReader::type),
        section(top, DocumentSection.MIDDLEBOXES, ItemReader::middlebox),
        section(top, DocumentSection.POLICIES, ItemReader::policy),
        section(top, DocumentSection.REACTIONS, ItemReader::reaction),
        section(top, DocumentSection.ASSERTIONS, ItemReader::assertion));
  }

  private <T> List<T> section(
      ObjectReader top, DocumentSection section, BiFunction<String, ObjectReader, T> reader) {
    SyntaxNode list = top.node(section.key());
    if (list != null && !(list instanceof SyntaxNode.Sequence)) {
      top.refuse(
          section.key(),
          section.key()
              + ": expected a list, but this is "
              + list.describe()
              + "; put the items in [ ], or in YAML start each with \"- \"");
      return List.of();
    }
    List<T> items = new ArrayList<>();
    for (SyntaxNode node : top.items(section.key())) {
      if (problems.isFull()) {
        break;
      }
      String name = nameOf(section, node);
      ObjectReader fields =
          new ObjectReader(node, problems.about(section, name), section.itemKeys());
      if (section != DocumentSection.LINKS) {
        fields.required("name", ValueParsers::name, "");
      }
      positions.add(section, name, node);
      items.add(reader.apply(name, fields));
    }
    return items;
  }

  /** What to call an item in messages about it; empty if its name is itself at fault. */
  private static String nameOf(DocumentSection section, SyntaxNode item) {
    boolean link = section == DocumentSection.LINKS;
    SyntaxNode.Entry entry =
        item instanceof SyntaxNode.Mapping mapping ? mapping.find(link ? "a" : "name") : null;
    if (entry == null || !(entry.value() instanceof SyntaxNode.Scalar scalar)) {
      return "";
    }
    try {
      return link ? ValueParsers.port(scalar.text()).toString() : ValueParsers.name(scalar.text());
    } catch (IllegalArgumentException e) {
      return "";
    }
  }

  private ObjectReader loneItem(DocumentSection section, SyntaxNode root, String name) {
    ObjectReader fields = new ObjectReader(root, problems.about(section, name), section.itemKeys());
    String stripped =
        fields.value("name", new SyntaxNode.Scalar(name, root.at()), ValueParsers::name);
    if (stripped != null && !stripped.equals(name)) {
      fields.refuse("name", "a name cannot start or end with a space");
    }
    String written = fields.get("name", ValueParsers::name, name);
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
