package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.apps.cli.terminal.TextTable;
import dev.steer.apps.control.CountersView;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The counters as tables, busiest first, each cut off after so many rows. */
record CountersReport(Terminal terminal, int mostRows) {
  private record Row(String name, long packets, long bytes, double mbps) {}

  void print(CountersView counters) {
    Stream<Row> policies =
        counters.policies().stream()
            .map(it -> new Row(it.name(), it.packets(), it.bytes(), it.mbps()));
    table(
        "POLICY",
        Stream.concat(
            policies,
            Stream.of(
                row("(no policy)", counters.unmatched()),
                row("(unattributed)", counters.unattributed()))));
    table(
        "HOP",
        counters.hops().stream().map(it -> new Row(hop(it), it.packets(), it.bytes(), it.mbps())));
    table(
        "MIDDLEBOX",
        counters.middleboxes().stream()
            .map(it -> new Row(it.name(), it.packets(), it.bytes(), it.mbps())));
    table(
        "LINK",
        counters.links().stream()
            .map(it -> new Row(it.from() + " > " + it.to(), it.packets(), it.bytes(), it.mbps())));
    table(
        "DROPPED",
        counters.drops().stream()
            .map(it -> new Row(it.reason(), it.packets(), it.bytes(), it.mbps())));
    if (!counters.unread().isEmpty()) {
      terminal.say("");
      terminal.field(
          "Unread",
          String.join(", ", counters.unread()) + "; the last counts stand",
          Style.DOUBTFUL);
    }
  }

  private static String hop(CountersView.Hop hop) {
    return hop.type()
        + " "
        + CommonText.word(hop.direction())
        + (hop.then() != null ? ", then " + hop.then() : "");
  }

  private static Row row(String name, CountersView.Total total) {
    return new Row(name, total.packets(), total.bytes(), total.mbps());
  }

  private void table(String heading, Stream<Row> all) {
    List<Row> rows =
        all.filter(row -> row.packets() > 0)
            .sorted(Comparator.comparingLong(row -> -row.bytes()))
            .toList();
    TextTable table = new TextTable(heading, "PACKETS", "BYTES", "MBIT/S");
    rows.stream()
        .limit(mostRows)
        .forEach(
            row ->
                table.add(
                    row.name(),
                    grouped(row.packets()),
                    grouped(row.bytes()),
                    String.format(Locale.ROOT, "%.3f", row.mbps())));
    table.printApart(terminal);
    if (rows.size() > mostRows) {
      terminal.say("and " + (rows.size() - mostRows) + " more; steer counters lists all");
    }
  }

  private static String grouped(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }
}
