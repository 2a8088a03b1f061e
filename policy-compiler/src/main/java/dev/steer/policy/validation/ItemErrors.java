package dev.steer.policy.validation;

import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.model.SourceMap;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** One item of a document, against which errors can be reported at the right place in its file. */
record ItemErrors(
    DocumentSection section,
    String name,
    int occurrence,
    SourceMap positions,
    ErrorCollector problems) {
  /** Visits each item of a section, until there are too many errors to go on. */
  static <T> void each(
      DocumentSection section,
      List<T> items,
      Function<T, String> name,
      SourceMap positions,
      ErrorCollector problems,
      BiConsumer<T, ItemErrors> check) {
    Map<String, Integer> seen = new HashMap<>();
    for (T item : items) {
      if (problems.isFull()) {
        return;
      }
      int occurrence = seen.merge(name.apply(item), 1, Integer::sum) - 1;
      check.accept(
          item, new ItemErrors(section, name.apply(item), occurrence, positions, problems));
    }
  }

  /** Reports an error at a path of keys and list indexes inside the item. */
  void refuse(String message, Object... path) {
    if (!problems.isFull()) {
      problems
          .about(section, name)
          .add(
              message,
              positions.of(
                  section.key(),
                  name,
                  occurrence,
                  Arrays.stream(path).map(Object::toString).toList()));
    }
  }

  /** Refuses every item but the first that has its name. */
  void refuseIfRepeated() {
    if (occurrence > 0 && !name.isEmpty()) {
      String first =
          positions
              .of(section.key(), name)
              .map(at -> " (first on line " + at.line() + ")")
              .orElse("");
      refuse("duplicate name" + first + "; rename or remove one", "name");
    }
  }

  String label() {
    return section.label(name);
  }
}
