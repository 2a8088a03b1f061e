package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.Selector.Field;
import dev.steer.policy.model.Suggestions;
import dev.steer.policy.validation.SelectorValidator;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Reads a {@code match}, and refuses one that plainly matches nothing. */
public final class SelectorReader {
  public static final List<String> KEYS = List.of("proto", "src", "dst", "srcPort", "dstPort");

  private SelectorReader() {}

  static Selector read(ObjectReader owner) {
    if (!owner.has("match")) {
      return Selector.ALL;
    }
    int errors = owner.problems().count();
    ObjectReader match = owner.object("match", KEYS);
    Selector selector =
        new Selector(
            field(match, "proto", SelectorReader::protocol),
            field(match, "src", Prefix::parse),
            field(match, "dst", Prefix::parse),
            field(match, "srcPort", PortRange::parse),
            field(match, "dstPort", PortRange::parse));
    if (owner.problems().count() == errors) {
      SelectorValidator.find(selector, match::refuse);
    }
    return selector;
  }

  private static <T> Field<T> field(ObjectReader match, String key, Function<String, T> parser) {
    List<SyntaxNode> items = match.items(key);
    if (items.isEmpty()
        || (items.size() == 1
            && items.get(0) instanceof SyntaxNode.Scalar only
            && only.text().strip().equalsIgnoreCase(Policy.ANY))) {
      return Field.any();
    }
    List<T> plain = new ArrayList<>();
    List<T> negated = new ArrayList<>();
    for (SyntaxNode item : items) {
      boolean negative =
          item instanceof SyntaxNode.Scalar scalar && scalar.text().strip().startsWith("!");
      T value =
          match.value(
              key,
              item,
              text -> entry(key, text.strip().substring(negative ? 1 : 0).strip(), parser));
      if (value != null) {
        (negative ? negated : plain).add(value);
      }
    }
    return new Field<>(plain, negated);
  }

  private static <T> T entry(String key, String text, Function<String, T> parser) {
    if (text.contains(",")) {
      throw ValueParsers.wrong(text, "holds a comma; write several values as a list");
    }
    boolean wholeWithPoint =
        text.endsWith(".0")
            && text.indexOf('.') == text.length() - 2
            && !key.equals("src")
            && !key.equals("dst");
    return parser.apply(wholeWithPoint ? text.substring(0, text.length() - 2) : text);
  }

  private static int protocol(String text) {
    try {
      return Protocols.parse(text);
    } catch (IllegalArgumentException e) {
      throw Suggestions.closest(text, Protocols.names())
          .map(
              name ->
                  ValueParsers.wrong(
                      text, "is not a protocol; did you mean " + Names.quote(name) + "?"))
          .orElse(e);
    }
  }
}
