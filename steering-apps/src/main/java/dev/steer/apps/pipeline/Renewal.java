package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Actions.load;
import static dev.steer.apps.pipeline.Condition.MIDSTREAM;
import static dev.steer.apps.pipeline.Condition.is;
import static dev.steer.apps.pipeline.Condition.set;
import static dev.steer.apps.pipeline.Condition.unset;
import static dev.steer.apps.pipeline.Registers.DIRECTION;
import static dev.steer.apps.pipeline.Registers.DOWN;
import static dev.steer.apps.pipeline.Registers.EPOCH;
import static dev.steer.apps.pipeline.Registers.KNOWN;
import static dev.steer.apps.pipeline.Registers.ONE_WAY;

import dev.steer.apps.pipeline.Registers.Direction;
import dev.steer.apps.pipeline.Section.Cases;
import dev.steer.core.flow.Flow;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Keeps a TCP connection on its instance when its replies go another way. Conntrack forgets a
 * connection that it sees only one side of after 30 seconds, however busy it is. So wherever there
 * is a choice of instance, an epoch ticks, and the first frame of each epoch replaces the entry.
 */
public final class Renewal {
  public static final Duration PERIOD = Duration.ofSeconds(10);

  private Renewal() {}

  /** Whether some pool with several instances sees connections in one direction only. */
  public static boolean needed(Snapshot snapshot) {
    return snapshot.boxes().stream()
        .map(Box::pool)
        .filter(snapshot.program()::carriesOneWay)
        .collect(Collectors.groupingBy(pool -> pool, Collectors.counting()))
        .values()
        .stream()
        .anyMatch(count -> count > 1);
  }

  static List<Flow> flows(Snapshot snapshot) {
    if (!needed(snapshot)) {
      return List.of();
    }
    long epoch = snapshot.time().getEpochSecond() / PERIOD.toSeconds() % (1 << EPOCH.bits());
    Section out = new Section();
    Cases cases = out.cases(Table.RENEW);
    cases.when(is(Slots.WRITTEN_IN, epoch)).then(load(EPOCH, epoch));
    cases
        .when(set(ONE_WAY), set(KNOWN), unset(DOWN), MIDSTREAM)
        .then(load(EPOCH, epoch), load(KNOWN, false), load(DIRECTION, Direction.UNKNOWN));
    cases.otherwise(load(EPOCH, epoch));
    return out.flows();
  }
}
