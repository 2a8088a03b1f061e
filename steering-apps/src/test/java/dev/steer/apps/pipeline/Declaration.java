package dev.steer.apps.pipeline;

import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Slice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the declaration of the pipeline, and finds where flows and code depart from it. */
final class Declaration {
  static final Path SOURCES = Path.of("src/main/java/dev/steer/apps/pipeline");

  /** The names of the slices of THIS_WAY and OTHER_WAY. */
  static final List<String> PARTS = List.of("step", "expected", "side", "age", "generation");

  /** The slices of each register, in the chart's order. */
  static final Map<String, List<Slice>> REGISTERS = registers();

  private static final Pattern JUMP = Pattern.compile("\\brun\\((?:[^()]|\\([^()]*\\))*\\)");
  private static final Pattern COMMENT = Pattern.compile("(?s)/\\*.*?\\*/|//[^\\n]*");
  private static final Pattern TABLE = Pattern.compile("\\bTable\\s*\\.([A-Z_]+)\\b");
  private static final Pattern DESCRIBED =
      Pattern.compile(
          "(?s)/\\*\\*((?:(?!\\*/).)*)\\*/\\s*(?:public static final \\w+ )?([A-Z_]+)\\b");

  private Declaration() {}

  private static Map<String, List<Slice>> registers() {
    Map<String, List<Slice>> chart = new LinkedHashMap<>();
    for (var field : Registers.class.getFields()) {
      try {
        if (field.get(null) instanceof Slice slice) {
          chart.put(field.getName(), List.of(slice));
        } else if (field.get(null) instanceof Registers.DirectionState state) {
          chart.put(
              field.getName(),
              List.of(
                  state.step(), state.expected(), state.side(), state.age(), state.generation()));
        }
      } catch (IllegalAccessException e) {
        throw new AssertionError(e);
      }
    }
    return chart;
  }

  /** The bits that a name in a table's {@code reads} stands for. */
  static List<Slice> slices(String name) {
    return REGISTERS.containsKey(name) ? REGISTERS.get(name) : List.of(Field.valueOf(name).all());
  }

  /** The bits of a field's lower 64 that a slice covers. */
  static long mask(Slice slice) {
    return slice.bits() >= 64 ? -1L : (1L << slice.bits()) - 1 << slice.offset();
  }

  /** What a flow matches or runs that its table does not declare. */
  static List<String> faults(Flow flow) {
    Table table = Table.values()[flow.table()];
    List<Slice> declared = table.reads().stream().flatMap(name -> slices(name).stream()).toList();
    List<String> faults = new ArrayList<>();
    for (Match.Term term : flow.match().terms()) {
      long allowed =
          declared.stream()
              .filter(slice -> slice.field() == term.field())
              .mapToLong(Declaration::mask)
              .reduce(0, (a, b) -> a | b);
      if (allowed == 0 || (term.maskLo() & ~allowed) != 0) {
        faults.add("%s matches %s/0x%x".formatted(table, term.field(), term.maskLo() & ~allowed));
      }
    }
    List<Table> next = table.next();
    jumps(flow.actions())
        .filter(to -> !next.contains(to))
        .forEach(to -> faults.add(table + " runs " + to));
    return faults;
  }

  static Stream<Table> jumps(List<Action> actions) {
    return actions.stream()
        .flatMap(
            action -> {
              if (action instanceof Action.Resubmit resubmit) {
                return Stream.of(Table.values()[resubmit.table()]);
              }
              if (action instanceof Action.Ct ct && ct.table() != Action.Ct.NO_TABLE) {
                return Stream.of(Table.values()[ct.table()]);
              }
              return action instanceof Action.Clone clone ? jumps(clone.actions()) : Stream.empty();
            });
  }

  /**
   * The tables that a source file may be writing to without owning them. Outside its owner's
   * folder, a table may be named only in a call of {@code run}.
   */
  static List<Table> trespasses(Path file, String source) {
    String code = JUMP.matcher(COMMENT.matcher(source).replaceAll("")).replaceAll("");
    return TABLE
        .matcher(code)
        .results()
        .map(found -> Table.valueOf(found.group(1)))
        .filter(table -> !file.startsWith(SOURCES.resolve(table.owner().folder())))
        .toList();
  }

  /** The comment on each constant of a class in {@code spec}, as Markdown. */
  static Map<String, String> comments(Class<?> type) throws IOException {
    Map<String, String> comments = new HashMap<>();
    DESCRIBED
        .matcher(Files.readString(SOURCES.resolve("spec/" + type.getSimpleName() + ".java")))
        .results()
        .forEach(
            found ->
                comments.putIfAbsent(
                    found.group(2),
                    found
                        .group(1)
                        .replaceAll("\\s*\\n\\s*\\*?\\s*", " ")
                        .replaceAll("\\{@\\w+ #?([^}]*)}", "`$1`")
                        .strip()));
    return comments;
  }
}
