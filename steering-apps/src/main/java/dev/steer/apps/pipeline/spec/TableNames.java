package dev.steer.apps.pipeline.spec;

import dev.steer.core.flow.Flow;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What the tables' numbers mean, for those who explain a switch's flows to people. */
public final class TableNames {
  /** By number, the names that programs know the tables by. Later tables go by their own. */
  private static final List<String> PUBLISHED =
      List.of(
          """
          start port source kind resume place dhcp-answer ingress recall reclassify reclassified
          admit admitted classify-reversed note remember box-own originate exit context-out
          exit-label exit-labelled exit-early exit-recall exit-far exit-note onward dispatch fork
          bypass aim discard path-start path-write path-next path-end seek chosen vacant link-in
          from-macs restored from-label locate arrive arrived tour screen gate gate-ports rescue
          record record-step terminate record-both enter through context-in box-port deliver flood
          route lane lane-out detour flood-links flood-boxes link-out to-macs egress hand-over
          grant granted open opener let-out return-side lookup write punt hold unnumbered stash
          count-recorded count-policy count-other count-box count-hop clear read held-age peer-age
          compare swap edge-info edge-zone host-info box-info box-marked decide pause kept voices
          voice voice-reply voice-versions voice-old pass merge view-old view-new classify fence
          handover same-sender retiring step-info demand choose blank hash bucket avoid affinity
          disown port-down renew to-label to-code from-code read-dscp restore-dscp unmark
          forget-sender kindred family number-sender number-receiver restore-sender
          restore-receiver dhcp-request
          """
              .split("\\s+"));

  private TableNames() {}

  /**
   * What {@code audit} and {@code trace} print, such as {@code classify}; null for a table that
   * steer does not use.
   */
  public static @Nullable String name(int table) {
    if (table == Flow.LAST_TABLE) {
      return "sentinels";
    }
    if (table < PUBLISHED.size()) {
      return PUBLISHED.get(table);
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
    return table == Table.START_STEP.id();
  }
}
