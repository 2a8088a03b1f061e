package dev.steer.apps.flowtags;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.Step;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The stations of chains through two NATs, a detector and two firewalls. */
final class Stations {
  private Stations() {}

  static Map<Integer, TagHop> of(String field, String... chains) {
    StringBuilder text = new StringBuilder("types:\n");
    for (String type : List.of("nat, rewrites: src", "nat2, rewrites: src", "light", "fw", "fw2")) {
      text.append("  - {name: %s, context: flowtags, tags: {in: %s}}\n".formatted(type, field));
    }
    text.append("policies:\n");
    for (int i = 0; i < chains.length; i++) {
      text.append("  - {name: p%d, match: {dstPort: %1$d}, via: %s}\n".formatted(i + 1, chains[i]));
    }
    Document document =
        DocumentReader.read(text.toString().getBytes(UTF_8), Format.YAML).document();
    Map<Step, Integer> steps = new HashMap<>();
    Compiler.compile(document, SourceMap.NONE)
        .table()
        .steps()
        .forEach(step -> steps.put(step, steps.size() + 8));
    return TagHop.among(steps);
  }

  /** The tag that requests have as they enter a type's box, if no box has given them another. */
  static Tag entering(TagAllocator book, String type) {
    return book.tags().stream()
        .filter(tag -> tag.type().equals(type) && tag.meaning().standing())
        .filter(tag -> book.station(tag.meaning().step()).hop().side() == Step.Side.IN)
        .findFirst()
        .orElseThrow();
  }
}
