package dev.steer.apps.pipeline.dsl;

import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import java.util.ArrayList;
import java.util.List;

/** Collects the flows of one part of the pipeline. */
public final class FlowBuilder {
  /** Entries of a lookup table, which do not overlap, lie between its cases and defaults. */
  private static final int ENTRY = 500;

  private static final int CASES = 999;
  private static final int DEFAULTS = 99;
  private static final int MISS = 1;

  private final List<Flow> flows = new ArrayList<>();

  /** Starts the ordered cases of a table, which outrank its entries. The first that fits wins. */
  public Cases cases(Table table) {
    return new Cases(table, CASES);
  }

  /** Starts the ordered cases for frames that match none of a table's entries. */
  public Cases defaults(Table table) {
    return new Cases(table, DEFAULTS);
  }

  /** Starts the flow for frames that nothing else in a table takes. */
  public Row miss(Table table, Condition... conditions) {
    return new Row(table, MISS, conditions);
  }

  /** Starts an entry of a lookup table. */
  public Row entry(Table table, Condition... conditions) {
    return new Row(table, ENTRY, conditions);
  }

  /** Starts an entry that outranks the table's plain entries. */
  public Row exception(Table table, Condition... conditions) {
    return ranked(table, 1, conditions);
  }

  /** Starts an entry that outranks those of lower rank; a plain entry has rank 0. */
  public Row ranked(Table table, int rank, Condition... conditions) {
    return new Row(table, ENTRY + rank, conditions);
  }

  /** Lets another package add the entries of a table that meet a condition. */
  public Rows rows(Table table, Condition scope) {
    return (rank, conditions) -> ranked(table, rank, scope, Condition.all(conditions));
  }

  /** Part of a table that its owner has handed out. */
  public interface Rows {
    /** Starts an entry that outranks those of lower rank. */
    Row ranked(int rank, Condition... conditions);

    default Row entry(Condition... conditions) {
      return ranked(0, conditions);
    }
  }

  public List<Flow> flows() {
    return List.copyOf(flows);
  }

  /** Cases in falling priority. */
  public final class Cases {
    private final Table table;
    private int priority;

    private Cases(Table table, int priority) {
      this.table = table;
      this.priority = priority;
    }

    public Row when(Condition... conditions) {
      return new Row(table, priority--, conditions);
    }

    public void otherwise(Action... actions) {
      when().then(actions);
    }
  }

  /** A flow that lacks only its actions. */
  public final class Row {
    private final Table table;
    private final int priority;
    private final Condition condition;
    private long cookie;

    private Row(Table table, int priority, Condition... conditions) {
      this.table = table;
      this.priority = priority;
      this.condition = Condition.all(conditions);
    }

    public Row cookie(long value) {
      cookie = value;
      return this;
    }

    public void then(Action... actions) {
      then(List.of(actions));
    }

    public void then(List<Action> actions) {
      for (Match match : condition.narrow(Match.ANY)) {
        flows.add(new Flow(table.id(), priority, match, actions, cookie));
      }
    }

    /** Ends the frame, and counts it under a reason. */
    public void drop(DropReason reason) {
      cookie(reason.cookie()).stop();
    }

    /** Does nothing more: the end of the frame, or of a subroutine. */
    public void stop() {
      then(List.of());
    }
  }
}
