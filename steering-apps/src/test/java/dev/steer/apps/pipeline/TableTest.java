package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.apps.pipeline.spec.TableNames;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The flows, and the code that writes them, keep to what {@link Table} declares. */
class TableTest {
  private static final Set<Flow> FLOWS =
      Snapshots.varied().stream()
          .flatMap(snapshot -> new Pipeline().render(snapshot).values().stream())
          .flatMap(table -> table.sections().values().stream())
          .flatMap(List::stream)
          .filter(flow -> flow.table() != Flow.LAST_TABLE)
          .collect(Collectors.toSet());

  @Test
  void everyFlowMatchesAndRunsOnlyWhatItsTableDeclares() {
    assertThat(FLOWS.stream().flatMap(flow -> Declaration.faults(flow).stream()).distinct())
        .isEmpty();
  }

  @Test
  void everyDeclaredTableAndJumpIsUsed() {
    Map<Integer, List<Flow>> byTable = FLOWS.stream().collect(Collectors.groupingBy(Flow::table));
    for (Table table : Table.values()) {
      assertThat(byTable.get(table.id())).as("the flows of %s", table).isNotEmpty();
      assertThat(
              byTable.get(table.id()).stream()
                  .flatMap(flow -> Declaration.jumps(flow.actions()))
                  .distinct())
          .as("the tables that %s runs", table)
          .containsAll(table.next());
    }
    assertThat(Arrays.stream(Table.values()).flatMap(table -> table.next().stream()).distinct())
        .as("the tables that some table runs")
        .hasSize(Table.values().length - 1)
        .doesNotContain(Table.START);
  }

  @Test
  void onlyItsOwnerWritesToATable() throws IOException {
    try (Stream<Path> tree = Files.walk(Declaration.SOURCES)) {
      List<Path> files =
          tree.filter(Files::isRegularFile)
              .filter(file -> !file.getParent().endsWith("spec"))
              .toList();
      assertThat(files).isNotEmpty();
      for (Path file : files) {
        assertThat(Declaration.trespasses(file, Files.readString(file)))
            .as("the tables of others in %s", file)
            .isEmpty();
      }
    }
  }

  @Test
  void anUndeclaredMatchOrJumpIsFound() {
    FlowBuilder out = new FlowBuilder();
    out.entry(Table.LOAD_STEP, is(Field.IN_PORT, 1), is(STEP, 9), is(INSTANCE_ID, 1))
        .then(
            new Action.Clone(List.of(run(Table.OUTPUT))),
            new Action.Ct(ZONE, Table.EGRESS.id(), false, false, List.of()));
    assertThat(Declaration.faults(out.flows().get(0)))
        .containsExactly(
            "LOAD_STEP matches IN_PORT/0xffff",
            "LOAD_STEP matches REG0/0x1ff8000",
            "LOAD_STEP runs OUTPUT",
            "LOAD_STEP runs EGRESS");
  }

  @Test
  void aWriteToAnothersTableIsFound() {
    String source = "out.entry(Table.EGRESS).then(run(Table.OUTPUT));";
    assertThat(Declaration.trespasses(Declaration.SOURCES.resolve("transit/A.java"), source))
        .containsExactly(Table.EGRESS);
    assertThat(Declaration.trespasses(Declaration.SOURCES.resolve("edge/A.java"), source))
        .isEmpty();
  }

  @Test
  void everyTableAndRegisterIsDescribed() throws IOException {
    assertThat(Declaration.comments(Table.class).keySet())
        .containsAll(Arrays.stream(Table.values()).map(Table::name).toList());
    assertThat(Declaration.comments(Registers.class).keySet())
        .containsAll(Declaration.REGISTERS.keySet());
  }

  /** A switch may hold a frozen frame, or a cached flow, that goes on in one of these by number. */
  @Test
  void tablesKeepTheNumbersAndPrintedNamesOfTheRelease() {
    Map<Table, String> released =
        Map.of(
            Table.CT_RETURN,
            "4 resume",
            Table.POP_BOX_LABEL,
            "19 context-out",
            Table.DECAPSULATE,
            "39 link-in",
            Table.LINK_LABEL_TO_STEP,
            "42 from-label",
            Table.CLASSIFY,
            "111 classify",
            Table.TRACK_DHCP_REQUEST,
            "140 dhcp-request");
    released.forEach(
        (table, was) -> assertThat(table.id() + " " + TableNames.name(table.id())).isEqualTo(was));
  }
}
