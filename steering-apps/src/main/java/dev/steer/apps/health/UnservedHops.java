package dev.steer.apps.health;

import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.middlebox.BucketFlows;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.state.Feature;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The hops that no instance serves. */
public final class UnservedHops implements Feature {
  private final EventLog events;
  private Set<String> announced = Set.of();

  public UnservedHops(EventLog events) {
    this.events = events;
  }

  /** Warns of those that are new. */
  @Override
  public void sent(Snapshot snapshot) {
    Map<String, String> now = of(snapshot);
    now.forEach(
        (message, type) -> {
          if (!announced.contains(message)) {
            events.warn("outage", type, message);
          }
        });
    announced = now.keySet();
  }

  /** For each, what happens there and the type that it is. */
  public static Map<String, String> of(Snapshot snapshot) {
    Map<String, String> outages = new TreeMap<>();
    if (snapshot.network().switches().isEmpty()) {
      return outages;
    }
    for (Pool pool : snapshot.pools()) {
      String type = pool.type();
      String what =
          "type " + type + (pool.pass() == 0 ? "" : ", crossing " + (pool.pass() + 1) + ",");
      List<PlacedBox> living =
          snapshot.boxes().stream()
              .filter(box -> box.alive() && box.instance().pool().equals(pool))
              .toList();
      if (BucketFlows.bypassed(snapshot, pool)) {
        outages.put(what + " has no live instance and is being BYPASSED (onFailure: bypass)", type);
      } else if (pool.role() == Step.Role.TAP) {
        if (living.isEmpty()) {
          outages.put(what + " has no live instance, so its copies go nowhere", type);
        }
      } else if (living.isEmpty()) {
        outages.put(what + " has no live instance, so its traffic is dropped", type);
      } else if (snapshot.deployment().rollout() == null
          && BucketFlows.of(snapshot, pool, box -> true).candidates().isEmpty()) {
        outages.put(
            what + " has no instance that takes new connections, so they are dropped", type);
      }
    }
    return outages;
  }
}
