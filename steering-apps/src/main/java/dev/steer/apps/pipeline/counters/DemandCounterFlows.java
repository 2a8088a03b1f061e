package dev.steer.apps.pipeline.counters;

import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BOX_POOL;
import static dev.steer.apps.pipeline.spec.Registers.DETOURED;
import static dev.steer.apps.pipeline.spec.Registers.DST_SWITCH;
import static dev.steer.apps.pipeline.spec.Registers.ENTERED_IN;
import static dev.steer.apps.pipeline.spec.Registers.FROM_LINK;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.policy.model.Document;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Counts traffic where each leg of its path begins: at a host's port or out of a box. The counting
 * flows match registers alone, so the datapath caches nothing more for them, and they exist only
 * while the document gives something a capacity.
 */
public final class DemandCounterFlows {
  /** Marks the flows that count. The rest of such a cookie is a {@link Counter}. */
  public static final long COOKIE = 0x7cL << 56;

  public static final long COOKIE_MASK = 0xffL << 56;

  private DemandCounterFlows() {}

  /**
   * What one flow counts, in the switches' own numbers.
   *
   * @param fromPool 0 for frames from hosts
   * @param fromSide the side by which they had entered that pool's box
   * @param toPool 0 for frames that go to their receiver
   * @param toSwitch the receiver's; 0 counts the frames to all switches, this one included
   */
  public record Counter(
      int fromPool, Step.Side fromSide, int toPool, Step.Side toSide, int toSwitch) {
    public static Counter of(long cookie) {
      return new Counter(
          (int) (cookie >> 36 & 0xffff),
          Step.Side.values()[(int) (cookie >> 33 & 1)],
          (int) (cookie >> 16 & 0xffff),
          Step.Side.values()[(int) (cookie >> 32 & 1)],
          (int) (cookie & 0xffff));
    }

    private long cookie() {
      long sides = (long) fromSide.ordinal() << 33 | (long) toSide.ordinal() << 32;
      return COOKIE | (long) fromPool << 36 | sides | (long) toPool << 16 | toSwitch;
    }
  }

  /** Whether the switches count. */
  public static boolean counted(Snapshot snapshot) {
    Document document = snapshot.deployment().current().document();
    return document.links().stream().anyMatch(link -> link.mbps() != null)
        || document.middleboxes().stream().anyMatch(box -> box.mbps() != null);
  }

  /** The switches, by the numbers that counters have for them. */
  public static Map<Integer, Long> switches(Snapshot snapshot) {
    Map<Integer, Long> numbered = new TreeMap<>();
    snapshot.network().switches().keySet().forEach(id -> numbered.put(snapshot.zones().of(id), id));
    numbered.remove(0);
    return numbered;
  }

  public static void write(FlowBuilder out, Snapshot snapshot, long dpid) {

    from(out, snapshot, 0, Step.Side.IN);
    Set<List<Integer>> written = new HashSet<>();
    for (PlacedBox box : snapshot.boxes()) {
      int pool = snapshot.program().numbers().of(box.pool());
      for (Step.Side side : box.sides()) {
        if (box.exit(side).dpid() == dpid && written.add(List.of(pool, side.ordinal()))) {
          from(out, snapshot, pool, side);
        }
      }
    }
  }

  private static void from(FlowBuilder out, Snapshot snapshot, int pool, Step.Side side) {
    Condition source =
        all(is(BOX_POOL, pool), pool == 0 ? all() : is(ENTERED_IN, side == Step.Side.IN ? 1 : 0));
    for (Pool next : snapshot.program().pools()) {
      int id = snapshot.program().numbers().of(next);
      for (Step.Side entry : Step.Side.values()) {
        // A frame that chooses again, after asking other switches or at a dead port, has been
        // counted.
        Condition hop = all(set(IS_HOP), is(POOL, id), is(SIDE, entry), is(MODE, Mode.TRY));
        out.entry(Table.COUNT_DEMAND, source, hop, unset(DST_SWITCH))
            .cookie(new Counter(pool, side, id, entry, 0).cookie())
            .stop();
      }
    }
    Condition delivery = all(source, unset(IS_HOP), unset(FROM_LINK), unset(DETOURED));
    for (int there : Stream.concat(Stream.of(0), switches(snapshot).keySet().stream()).toList()) {
      out.entry(Table.COUNT_DEMAND, delivery, is(DST_SWITCH, there))
          .cookie(new Counter(pool, side, 0, Step.Side.IN, there).cookie())
          .stop();
    }
  }
}
