package dev.steer.apps.pipeline.middlebox;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Actions.zero;
import static dev.steer.apps.pipeline.dsl.Condition.IPV4;
import static dev.steer.apps.pipeline.dsl.Condition.IPV6;
import static dev.steer.apps.pipeline.dsl.Condition.TCP;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.BACKUP;
import static dev.steer.apps.pipeline.spec.Registers.BUCKET;
import static dev.steer.apps.pipeline.spec.Registers.FAILED;
import static dev.steer.apps.pipeline.spec.Registers.INSTANCE_ID;
import static dev.steer.apps.pipeline.spec.Registers.POOL;
import static dev.steer.apps.pipeline.spec.Registers.SIDE;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.pipeline.counters.DemandCounterFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who takes a pool's new connections, given which instances can.
 *
 * @param owners each bucket's owner, dead or not
 * @param candidates the instances that can take new connections
 * @param counted whether the frames that come to choose count as {@link DemandCounterFlows}
 */
public record BucketFlows(
    Pool pool, List<String> owners, List<PlacedBox> candidates, boolean counted) {
  /** The choices among those boxes that {@code reachable} accepts. */
  public static BucketFlows of(Snapshot snapshot, Pool pool, Predicate<PlacedBox> reachable) {
    Fleet fleet = servingFleet(snapshot, pool);
    Set<String> keys = keys(fleet);
    List<PlacedBox> members =
        snapshot.boxes().stream()
            .filter(box -> box.pool().equals(pool) && keys.contains(box.instance().key()))
            .toList();
    // A standby replaces the dead, not the drained.
    boolean drainedOnly =
        fleet.owners(pool).isEmpty()
            && members.stream().anyMatch(box -> box.alive() && !box.instance().standby());
    Set<String> able =
        members.stream()
            .filter(box -> box.open() && !box.drained() && !box.instance().standby())
            .map(box -> box.instance().name())
            .collect(Collectors.toSet());
    return new BucketFlows(
        pool,
        snapshot.balance().owners(Instance.key(pool), fleet.owners(pool), able),
        members.stream()
            .filter(box -> !drainedOnly && box.open() && !box.drained() && reachable.test(box))
            .toList(),
        DemandCounterFlows.counted(snapshot));
  }

  /** The same choices by the document's weights alone. */
  public BucketFlows weighted(Snapshot snapshot) {
    return new BucketFlows(pool, servingFleet(snapshot, pool).owners(pool), candidates, counted);
  }

  /** Whether the hop is skipped: its type allows that, and no instance is alive anywhere. */
  public static boolean bypassed(Snapshot snapshot, Pool pool) {
    Deployment deployment = snapshot.deployment();
    Set<String> serving = keys(servingFleet(snapshot, pool));
    return pool.role() != Step.Role.TAP
        && Stream.of(deployment.inForce(), deployment.current())
            .allMatch(it -> it.document().type(pool.type()).onFailure() == BoxType.OnFailure.BYPASS)
        && snapshot.boxes().stream()
            .filter(box -> box.alive() && serving.contains(box.instance().key()))
            .map(PlacedBox::pool)
            .noneMatch(own -> own.type().equals(pool.type()) && own.pass() == pool.pass());
  }

  private static Set<String> keys(Fleet fleet) {
    return fleet.instances().stream().map(Instance::key).collect(Collectors.toSet());
  }

  /** A pool that only the other version crosses is served by that version's instances. */
  private static Fleet servingFleet(Snapshot snapshot, Pool pool) {
    Deployment deployment = snapshot.deployment();
    Deployment.Rollout rollout = deployment.rollout();
    if (rollout == null || !rollout.changesTraffic() || rollout.phase() == Phase.COLLECT) {
      return deployment.inForce().fleet();
    }
    boolean before = rollout.phase().beforeAdmission();
    boolean old = snapshot.program().pools(before).contains(pool) == before;
    return (old ? rollout.previous() : deployment.current()).fleet();
  }

  /** The bucket's owner if it can; else a standby; else a survivor. Never {@code failed}. */
  public Optional<PlacedBox> taker(int bucket, @Nullable PlacedBox failed) {
    List<PlacedBox> able = candidates.stream().filter(box -> !box.equals(failed)).toList();
    Optional<PlacedBox> owner =
        owners.isEmpty() ? Optional.empty() : named(able, owners.get(bucket));
    if (owner.isPresent() || able.isEmpty()) {
      return owner;
    }
    boolean standby = able.stream().anyMatch(box -> box.instance().standby());
    Map<String, Integer> weights =
        able.stream()
            .map(PlacedBox::instance)
            .filter(instance -> instance.standby() == standby)
            .collect(Collectors.toMap(Instance::name, Instance::weight));
    return named(able, Buckets.survivor(bucket, weights, Fleet.salt(pool)));
  }

  private static Optional<PlacedBox> named(List<PlacedBox> boxes, String name) {
    return boxes.stream().filter(box -> box.instance().name().equals(name)).findAny();
  }

  /** Each bucket's instance and the one to fall back on; no hashing if all buckets are alike. */
  public List<Flow> flows(int poolId) {
    List<List<Action>> buckets = new ArrayList<>();
    for (int bucket = 0; bucket < Buckets.COUNT && !candidates.isEmpty(); bucket++) {
      PlacedBox first = taker(bucket, null).orElseThrow();
      int backup = taker(bucket, first).map(PlacedBox::id).orElse(0);
      buckets.add(List.of(load(INSTANCE_ID, first.id()), load(BACKUP, backup)));
    }
    FlowBuilder out = new FlowBuilder();
    Condition here = is(POOL, poolId);
    List<Action> count = counted ? List.of(run(Table.COUNT_DEMAND)) : List.of();
    if (buckets.stream().distinct().count() == 1) {
      out.entry(Table.CHOOSE_INSTANCE, here)
          .then(sequence(count, buckets.get(0).toArray(Action[]::new)));
    } else if (!buckets.isEmpty()) {
      out.entry(Table.CHOOSE_INSTANCE, here)
          .then(sequence(count, run(Table.HASH_STABLE_FIELDS), run(Table.BUCKET_TO_INSTANCE)));
      blank(out, here, candidates.get(0).wiring().rewrites());
      for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
        out.entry(Table.BUCKET_TO_INSTANCE, here, is(BUCKET, bucket)).then(buckets.get(bucket));
      }
    }
    if (!candidates.isEmpty() && candidates.get(0).wiring().carriesPath()) {
      out.entry(Table.MAC_PATH_START, here)
          .then(run(Table.SRC_MAC_TO_ID), run(Table.DST_MAC_TO_ID), run(Table.MAC_PATH_WRITE));
    }
    for (PlacedBox box : candidates) {
      out.entry(Table.USE_BACKUP_INSTANCE, is(FAILED, box.id()), is(INSTANCE_ID, box.id()))
          .then(move(BACKUP, INSTANCE_ID));
    }
    return out.flows();
  }

  /** With no entry to go by, both directions must hash on what the box leaves unchanged. */
  private static void blank(FlowBuilder out, Condition pool, List<BoxType.Rewrite> rewrites) {
    if (rewrites.isEmpty()) {
      return;
    }
    for (Step.Side side : Step.Side.values()) {
      for (Condition family : List.of(IPV4, IPV6)) {
        List<Field> addresses =
            family == IPV4
                ? List.of(Field.IPV4_SRC, Field.IPV4_DST)
                : List.of(Field.IPV6_SRC, Field.IPV6_DST);
        Condition here = all(pool, unset(TRACKED), is(SIDE, side), family);
        out.exception(Table.HASH_STABLE_FIELDS, here, TCP, WHOLE)
            .then(hashWithout(rewrites, side, addresses, List.of(Field.TCP_SRC, Field.TCP_DST)));
        out.exception(Table.HASH_STABLE_FIELDS, here, UDP, WHOLE)
            .then(hashWithout(rewrites, side, addresses, List.of(Field.UDP_SRC, Field.UDP_DST)));
        out.entry(Table.HASH_STABLE_FIELDS, here)
            .then(hashWithout(rewrites, side, addresses, List.of()));
      }
    }
  }

  /** Each list is a source and a destination, which a reply has the other way round. */
  private static List<Action> hashWithout(
      List<BoxType.Rewrite> rewrites, Step.Side side, List<Field> addresses, List<Field> ports) {
    Deque<Action> actions = new ArrayDeque<>(List.of(run(Table.HASH)));
    for (BoxType.Rewrite rewrite : rewrites) {
      boolean address = rewrite == BoxType.Rewrite.SRC || rewrite == BoxType.Rewrite.DST;
      boolean source = rewrite == BoxType.Rewrite.SRC || rewrite == BoxType.Rewrite.SRC_PORT;
      List<Field> pair = address ? addresses : ports;
      if (!pair.isEmpty()) {
        Field field = pair.get(source == (side == Step.Side.IN) ? 0 : 1);
        zero(field).forEach(actions::addFirst);
        actions.addFirst(push(field.all()));
        actions.addLast(pop(field.all()));
      }
    }
    return List.copyOf(actions);
  }
}
