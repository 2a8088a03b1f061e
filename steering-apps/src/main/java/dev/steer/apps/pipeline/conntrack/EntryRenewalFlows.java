package dev.steer.apps.pipeline.conntrack;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Condition.MIDSTREAM;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.DIRECTION;
import static dev.steer.apps.pipeline.spec.Registers.EPOCH;
import static dev.steer.apps.pipeline.spec.Registers.ONE_WAY;
import static dev.steer.apps.pipeline.spec.Registers.PINNED;
import static dev.steer.apps.pipeline.spec.Registers.PORT_DOWN;

import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Registers.Direction;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Flow;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Keeps a TCP connection on its instance when its replies go another way. Conntrack forgets a
 * connection that it sees only one side of after 30 seconds, however busy it is. So wherever there
 * is a choice of instance, an epoch ticks, and the first frame of each epoch replaces the entry.
 */
public final class EntryRenewalFlows {
  public static final Duration PERIOD = Duration.ofSeconds(10);

  private EntryRenewalFlows() {}

  /** Whether some pool with several instances sees connections in one direction only. */
  public static boolean needed(Snapshot snapshot) {
    return snapshot.boxes().stream()
        .map(PlacedBox::pool)
        .filter(snapshot.program()::carriesOneWay)
        .collect(Collectors.groupingBy(pool -> pool, Collectors.counting()))
        .values()
        .stream()
        .anyMatch(count -> count > 1);
  }

  public static List<Flow> flows(Snapshot snapshot) {
    if (!needed(snapshot)) {
      return List.of();
    }
    long epoch = snapshot.time().getEpochSecond() / PERIOD.toSeconds() % (1 << EPOCH.bits());
    FlowBuilder out = new FlowBuilder();
    Cases cases = out.cases(Table.RENEW_ONE_WAY_ENTRY);
    cases.when(is(CtLabelLayout.WRITTEN_IN, epoch)).then(load(EPOCH, epoch));
    cases
        .when(set(ONE_WAY), set(PINNED), unset(PORT_DOWN), MIDSTREAM)
        .then(load(EPOCH, epoch), load(PINNED, false), load(DIRECTION, Direction.UNKNOWN));
    cases.otherwise(load(EPOCH, epoch));
    return out.flows();
  }
}
