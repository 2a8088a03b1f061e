package dev.steer.apps.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.pipeline.conntrack.CtLabelLayout;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Stage;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.apps.pipeline.spec.TableNames;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Slice;
import dev.steer.core.network.Endpoint;
import dev.steer.core.simulation.SimulatedDatapath;
import dev.steer.policy.table.Step;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** The generated parts of the manual are what the declaration and the rendered flows give today. */
class PipelineDocsTest {
  private static final Path INTERNALS = Path.of("../docs/internals");
  private static final Pattern GENERATED =
      Pattern.compile("(?s)(<!-- generated: ([\\w ]+) -->\\n).*?(<!-- end -->)");

  /** Tables that a frame meets again and again, and which the page describes once. */
  private static final Set<Table> ROUTINE =
      Set.of(Table.CLEAR_REGISTERS, Table.CT_RETURN, Table.AGE_THIS_WAY, Table.AGE_OTHER_WAY);

  @Test
  void theReferenceIsCurrent() throws IOException {
    check(
        "pipeline.md",
        Map.of("tables", tables(), "registers", registers(), "conntrack", conntrack()));
  }

  @Test
  void theLifeOfAPacketIsCurrent() throws IOException {
    Matcher policy =
        Pattern.compile("(?s)```yaml\\n(.*?)```")
            .matcher(Files.readString(INTERNALS.resolve("life-of-a-packet.md")));
    assertThat(policy.find()).isTrue();
    SimulatedRing ring = new SimulatedRing(Snapshots.of(policy.group(1), Encap.VLAN));
    List<SimulatedRing.Visit> request =
        ring.send(
            new Endpoint(1, 3), SimulatedRing.frame(1, 3, 6, 999, 80).set(Field.TCP_FLAGS, 0x02));
    List<SimulatedRing.Visit> reply =
        ring.send(
            new Endpoint(3, 3), SimulatedRing.frame(3, 1, 6, 80, 999).set(Field.TCP_FLAGS, 0x12));

    assertThat(request)
        .map(SimulatedRing.Visit::in)
        .containsExactly(
            new Endpoint(1, 3), new Endpoint(2, 2), new Endpoint(2, 6), new Endpoint(3, 2));
    assertThat(reply)
        .map(SimulatedRing.Visit::in)
        .containsExactly(
            new Endpoint(3, 3), new Endpoint(2, 1), new Endpoint(2, 5), new Endpoint(1, 1));
    Map<String, String> parts = new HashMap<>();
    for (int visit = 0; visit < request.size(); visit++) {
      parts.put("visit " + (visit + 1), flows(request.get(visit), flow -> true));
    }
    parts.put("reply", flows(reply.get(0), flow -> flow.table() == Table.FOLLOW_ENTRY.id()));
    check("life-of-a-packet.md", parts);
  }

  private static void check(String page, Map<String, String> parts) throws IOException {
    String text = Files.readString(INTERNALS.resolve(page));
    assertThat(GENERATED.matcher(text).results().map(found -> found.group(2)))
        .containsExactlyInAnyOrderElementsOf(parts.keySet());
    String fresh =
        GENERATED
            .matcher(text)
            .replaceAll(
                found ->
                    Matcher.quoteReplacement(
                        found.group(1) + parts.get(found.group(2)) + found.group(3)));
    if (!fresh.equals(text)) {
      Files.writeString(Files.createDirectories(Path.of("target")).resolve(page), fresh);
      throw new AssertionError(
          "%s is out of date; run: cp steering-apps/target/%1$s docs/internals/".formatted(page));
    }
  }

  private static String flows(SimulatedRing.Visit visit, Predicate<Flow> wanted) {
    return visit.passage().lookups().stream()
        .map(SimulatedDatapath.Lookup::flow)
        .filter(Objects::nonNull)
        .filter(flow -> !ROUTINE.contains(Table.values()[flow.table()]))
        .filter(wanted)
        .map(FlowNotation::of)
        .collect(Collectors.joining("", "```text\n", "```\n"));
  }

  private static String tables() throws IOException {
    Map<String, String> stages = Declaration.comments(Stage.class);
    Map<String, String> purposes = Declaration.comments(Table.class);
    StringBuilder text = new StringBuilder();
    for (Stage stage : Stage.values()) {
      String title =
          stage.name().charAt(0)
              + stage.name().substring(1).toLowerCase(Locale.ROOT).replace('_', ' ');
      text.append("\n### %s\n\n%s\n\n".formatted(title, stages.get(stage.name())));
      text.append(header("Number", "Table", "Purpose", "Matches", "Runs", "Owner", "In `audit`"));
      for (Table table : Table.values()) {
        if (table.stage() == stage) {
          text.append(
              row(
                  table.id(),
                  code(List.of(table)),
                  purposes.get(table.name()),
                  code(table.reads()),
                  code(table.next()),
                  table.owner().folder(),
                  TableNames.name(table.id())));
        }
      }
    }
    return text + "\n";
  }

  private static String registers() throws IOException {
    Map<String, String> meanings = Declaration.comments(Registers.class);
    StringBuilder text = new StringBuilder(header("Bits", "Name", "Meaning"));
    Declaration.REGISTERS.forEach(
        (name, slices) -> text.append(row(code(slices), code(List.of(name)), meanings.get(name))));
    return text.toString();
  }

  private static String conntrack() {
    return header("Bits", "At a connection's end", "At a box")
        + both(
            half ->
                CtLabelLayout.word(half)
                    .field()
                    .slice(CtLabelLayout.word(half).offset(), Registers.STEP.bits()),
            "The step of the frames that arrive in this direction.",
            "The step on which they entered.")
        + both(CtLabelLayout::expected, "They are replies.", "No such frame has been seen yet.")
        + both(
            CtLabelLayout::side,
            "The side of the box, if a box is the end.",
            "The side by which they entered.")
        + both(CtLabelLayout::generation, "The generation that wrote this half.", "The same.")
        + one(
            CtLabelLayout.OPENER,
            "At the sender, the policy's tag. At the receiver, the opener's MAC.",
            "The opener's MAC.")
        + one(
            CtLabelLayout.INSTANCE,
            "The instance, if a box is the end.",
            "The instance. It gets a new number each time it dies.")
        + both(
            side -> CtLabelLayout.dscp(Step.Side.values()[side]),
            "",
            "The sender's DSCP, for frames that enter by `in` and by `out`.")
        + one(
            CtLabelLayout.WRITTEN_IN,
            "",
            "The period in which a one-way connection's entry was written.")
        + one(CtLabelLayout.FLOODED, "The connection was flooded to this port.", "");
  }

  private static String one(Slice slice, String atEnd, String atBox) {
    return row(code(List.of(slice)), atEnd, atBox);
  }

  private static String both(IntFunction<Slice> slice, String atEnd, String atBox) {
    return row(code(List.of(slice.apply(0), slice.apply(1))), atEnd, atBox);
  }

  private static String code(List<?> items) {
    return items.stream().map(item -> "`" + item + "`").collect(Collectors.joining(", "));
  }

  private static String header(String... titles) {
    return row((Object[]) titles) + "| --- ".repeat(titles.length) + "|\n";
  }

  private static String row(Object... cells) {
    return Arrays.stream(cells)
        .map(String::valueOf)
        .collect(Collectors.joining(" | ", "| ", " |\n"));
  }
}
