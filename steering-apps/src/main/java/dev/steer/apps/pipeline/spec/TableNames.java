package dev.steer.apps.pipeline.spec;

import dev.steer.core.flow.Flow;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What the tables' numbers mean, for those who explain a switch's flows to people. */
public final class TableNames {
  private TableNames() {}

  /** Such as {@code classify}; null for a table that steer does not use. */
  public static @Nullable String name(int table) {
    if (table == Flow.LAST_TABLE) {
      return "sentinels";
    }
    Table[] tables = Table.values();
    return table < tables.length
        ? tables[table].name().toLowerCase(Locale.ROOT).replace('_', '-')
        : null;
  }

  public static boolean floods(int table) {
    return table == Table.FLOOD.id();
  }

  /** Whether a frame that ends here was bound for the port by which it came. */
  public static boolean turnsBack(int table) {
    return table == Table.EGRESS.id();
  }

  /** Whether a step starts here, as the one that makes a tap's copy does. */
  public static boolean dispatches(int table) {
    return table == Table.DISPATCH.id();
  }
}
