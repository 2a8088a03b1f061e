package dev.steer.apps.cli;

import dev.steer.apps.cli.Terminal.Style;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** The counters as tables, busiest first, each cut off after so many rows. */
record CountersReport(Terminal terminal, int mostRows) {
  private record Row(String name, Node count) {}

  void print(Node counters) {
    List<Row> policies = new ArrayList<>(rows(counters, "policies", row -> row.text("name")));
    policies.add(new Row("(no policy)", counters.get("unmatched")));
    policies.add(new Row("(unattributed)", counters.get("unattributed")));
    table("POLICY", policies);
    table("HOP", rows(counters, "hops", CountersReport::hop));
    table("MIDDLEBOX", rows(counters, "middleboxes", row -> row.text("name")));
    table("LINK", rows(counters, "links", row -> row.text("from") + " > " + row.text("to")));
    table("DROPPED", rows(counters, "drops", row -> row.text("reason")));
    if (!counters.items("unread").isEmpty()) {
      terminal.say("");
      terminal.field(
          "Unread",
          String.join(", ", counters.texts("unread")) + "; the last counts stand",
          Style.DOUBTFUL);
    }
  }

  private static String hop(Node hop) {
    return hop.text("type")
        + " "
        + hop.text("direction")
        + (hop.has("then") ? ", then " + hop.text("then") : "");
  }

  private static List<Row> rows(Node counters, String key, Function<Node, String> name) {
    return counters.items(key).stream().map(row -> new Row(name.apply(row), row)).toList();
  }

  private void table(String heading, List<Row> all) {
    List<Row> rows =
        all.stream()
            .filter(row -> number(row, "packets") > 0)
            .sorted(Comparator.comparingLong(row -> -number(row, "bytes")))
            .toList();
    TextTable table = new TextTable(heading, "PACKETS", "BYTES", "MBIT/S");
    rows.stream()
        .limit(mostRows)
        .forEach(
            row ->
                table.add(
                    row.name(),
                    grouped(row, "packets"),
                    grouped(row, "bytes"),
                    String.format(
                        Locale.ROOT, "%.3f", Double.parseDouble(row.count().text("mbps")))));
    table.printApart(terminal);
    if (rows.size() > mostRows) {
      terminal.say("and " + (rows.size() - mostRows) + " more; steer counters lists all");
    }
  }

  private static String grouped(Row row, String key) {
    return String.format(Locale.ROOT, "%,d", number(row, key));
  }

  private static long number(Row row, String key) {
    return row.count().has(key) ? Long.parseLong(row.count().text(key)) : 0;
  }
}
