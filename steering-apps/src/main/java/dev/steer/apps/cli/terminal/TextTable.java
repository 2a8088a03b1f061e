package dev.steer.apps.cli.terminal;

import dev.steer.apps.cli.terminal.Terminal.Style;
import dev.steer.policy.model.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Rows under headings, printed in aligned columns. */
public final class TextTable {
  /** A longer cell pushes along its own row only. */
  private static final int WIDEST_COLUMN = 60;

  private static final int GUTTER = 2;

  /** The most that can part text on the left of one column from a number in the next. */
  private static final String BLANKS = " ".repeat(2 * WIDEST_COLUMN + GUTTER);

  private static final Map<String, Style> STATES =
      Map.ofEntries(
          Map.entry("active", Style.GOOD),
          Map.entry("up", Style.GOOD),
          Map.entry("connected", Style.GOOD),
          Map.entry("clean", Style.GOOD),
          Map.entry("draining", Style.DOUBTFUL),
          Map.entry("unknown", Style.DOUBTFUL),
          Map.entry("absent", Style.DOUBTFUL),
          Map.entry("dead", Style.BAD),
          Map.entry("down", Style.BAD),
          Map.entry("cut off", Style.BAD),
          Map.entry("drifted", Style.BAD));

  /** The columns that line up on the right. */
  private static final Set<String> NUMBERS =
      Set.of("PACKETS", "BYTES", "MBIT/S", "FLOWS", "MISSING", "CHANGED", "FOREIGN");

  private final List<Cell[]> rows = new ArrayList<>();
  private final int[] widths;

  /** Text that is safe to print, and the columns of a terminal that it takes. */
  private record Cell(String text, int width) {
    static Cell of(String given) {
      String text = given.isEmpty() ? "-" : given;
      if (Names.isPlainAscii(text)) {
        return new Cell(text, text.length());
      }
      String safe = Names.escape(text);
      return new Cell(safe, safe.codePoints().map(TextTable::width).sum());
    }
  }

  public TextTable(String... headings) {
    widths = new int[headings.length];
    add(headings);
  }

  public void add(String... texts) {
    Cell[] above = rows.isEmpty() ? null : rows.get(rows.size() - 1);
    Cell[] row = new Cell[widths.length];
    for (int i = 0; i < row.length; i++) {
      row[i] = above != null && above[i].text.equals(texts[i]) ? above[i] : Cell.of(texts[i]);
      widths[i] = Math.max(widths[i], Math.min(row[i].width, WIDEST_COLUMN));
    }
    rows.add(row);
  }

  /** Prints the table after an empty line, unless it has no rows. */
  public void printApart(Terminal terminal) {
    if (rows.size() > 1) {
      terminal.say("");
      print(terminal);
    }
  }

  public void print(Terminal terminal) {
    Cell[] headings = rows.get(0);
    boolean[] numbers = new boolean[widths.length];
    for (int i = 0; i < numbers.length; i++) {
      numbers[i] = NUMBERS.contains(headings[i].text);
    }
    StringBuilder line = new StringBuilder();
    for (int r = 0; r < rows.size(); r++) {
      line.setLength(0);
      int blank = 0;
      for (int i = 0; i < widths.length; i++) {
        Cell cell = rows.get(r)[i];
        String text = cell.text;
        if (terminal.colour()) {
          text = terminal.paint(text, r == 0 ? Style.BOLD : style(headings[i].text, text));
        }
        int padding = Math.max(widths[i] - cell.width, 0);
        line.append(BLANKS, 0, blank + (numbers[i] ? padding : 0)).append(text);
        blank = GUTTER + (numbers[i] ? 0 : padding);
      }
      terminal.out().println(line.toString().stripTrailing());
    }
  }

  private static Style style(String heading, String cell) {
    boolean isState = heading.equals("STATE") || heading.equals("HEALTH");
    return isState ? STATES.getOrDefault(cell.split(",", 2)[0], Style.PLAIN) : Style.PLAIN;
  }

  /** In columns of a terminal, where accents take none, and ideographs and emoji two. */
  private static int width(int character) {
    if (Character.getType(character) == Character.NON_SPACING_MARK) {
      return 0;
    }
    boolean wide =
        character >= 0x2e80 && character <= 0xa4cf
            || character >= 0xac00 && character <= 0xd7a3
            || character >= 0xff01 && character <= 0xff60
            || character >= 0x1f300 && character <= 0x1faff
            || character >= 0x20000 && character <= 0x3fffd;
    return wide ? 2 : 1;
  }
}
