package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.Selector;
import dev.steer.policy.validation.SelectorValidator;
import java.util.ArrayList;
import java.util.List;

/** Reads a {@code match}, and refuses one that plainly matches nothing. */
final class SelectorReader {

  private SelectorReader() {}

  static Selector read(ObjectReader owner) {
    if (!owner.has("match")) {
      return Selector.ALL;
    }
    int errors = owner.problems().count();
    ObjectReader match = owner.object("match", MatchFields.KEYS);
    List<Criterion<?>> criteria = new ArrayList<>();
    for (MatchField<?> field : MatchFields.ALL) {
      if (match.has(field.key())) {
        criteria.add(criterion(match, field));
      }
    }
    Selector selector = new Selector(criteria);
    if (owner.problems().count() == errors) {
      SelectorValidator.find(selector, match::refuse);
    }
    return selector;
  }

  private static <T> Criterion<T> criterion(ObjectReader match, MatchField<T> field) {
    String key = field.key();
    List<SyntaxNode> items = match.items(key);
    if (items.isEmpty()
        || (items.size() == 1
            && items.get(0) instanceof SyntaxNode.Scalar only
            && only.text().strip().equalsIgnoreCase(Policy.ANY))) {
      return new Criterion<>(field, List.of(), List.of());
    }
    List<T> plain = new ArrayList<>();
    List<T> negated = new ArrayList<>();
    for (SyntaxNode item : items) {
      boolean negative =
          item instanceof SyntaxNode.Scalar scalar && scalar.text().strip().startsWith("!");
      T value =
          match.value(
              key, item, text -> entry(field, text.strip().substring(negative ? 1 : 0).strip()));
      if (value != null) {
        (negative ? negated : plain).add(value);
      }
    }
    return new Criterion<>(field, plain, negated);
  }

  private static <T> T entry(MatchField<T> field, String text) {
    if (text.contains(",")) {
      throw ValueParsers.wrong(text, "holds a comma; write several values as a list");
    }
    boolean wholeWithPoint =
        text.endsWith(".0") && text.indexOf('.') == text.length() - 2 && field.isNumber();
    return field.parse(wholeWithPoint ? text.substring(0, text.length() - 2) : text);
  }
}
