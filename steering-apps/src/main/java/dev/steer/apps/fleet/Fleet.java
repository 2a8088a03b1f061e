package dev.steer.apps.fleet;

import dev.steer.policy.hashing.Buckets;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The instances of one version and how new connections are shared among them.
 *
 * @param drained the names of those that take no new connection
 * @param buckets by pool, the owner of each bucket; empty if no instance takes any
 */
public record Fleet(
    List<Instance> instances, Set<String> drained, Map<Pool, List<String>> buckets) {
  public static final Fleet EMPTY = new Fleet(List.of(), Set.of(), Map.of());

  /** The fleet of the next version, differing from this one as little as it can. */
  public Fleet next(long version, Document document, RuleTable table, PortNames names) {
    Map<String, Integer> passes = new HashMap<>();
    for (Step step : table.steps()) {
      if (step instanceof Step.Hop hop) {
        passes.merge(hop.pool().type(), hop.pool().pass() + 1, Math::max);
      }
    }
    Map<String, List<Middlebox>> byType = new TreeMap<>();
    document.middleboxes().stream()
        .sorted(Comparator.comparing(Middlebox::name))
        .forEach(box -> byType.computeIfAbsent(box.type(), type -> new ArrayList<>()).add(box));
    Map<String, Integer> assigned = new HashMap<>();
    byType.forEach((type, boxes) -> assigned.putAll(share(boxes, passes.getOrDefault(type, 1))));

    List<Instance> members = new ArrayList<>();
    for (Middlebox box : document.middleboxes()) {
      BoxType type = document.type(box.type());
      PortRef in = names.pin(box.in());
      PortRef out = names.pin(Objects.requireNonNullElse(box.out(), box.in()));
      String cabling =
          instances.stream()
              .filter(old -> old.name().equals(box.name()))
              .filter(old -> names.same(old.in(), in) && names.same(old.out(), out))
              .map(Instance::cabling)
              .findAny()
              .orElse(box.name() + "\n" + version);
      members.add(
          new Instance(
              box.name(),
              cabling,
              new Pool(box.type(), assigned.getOrDefault(box.name(), 0), Step.Role.of(type)),
              in,
              out,
              box.weight(),
              box.standby(),
              Wiring.of(type, box)));
    }
    members.sort(Comparator.comparing(Instance::name));
    return new Fleet(List.copyOf(members), Set.of(), buckets).draining(drained);
  }

  /** The same instances with others drained. */
  public Fleet draining(Set<String> names) {
    Set<String> known = new TreeSet<>();
    Map<Pool, Map<String, Integer>> weights = new HashMap<>();
    for (Instance instance : instances) {
      Map<String, Integer> pool = weights.computeIfAbsent(instance.pool(), p -> new TreeMap<>());
      if (names.contains(instance.name())) {
        known.add(instance.name());
      } else if (!instance.standby()) {
        pool.put(instance.name(), instance.weight());
      }
    }
    Map<Pool, List<String>> shares = new HashMap<>();
    weights.forEach((pool, of) -> shares.put(pool, Buckets.assign(owners(pool), of, salt(pool))));
    return new Fleet(instances, known, shares);
  }

  public List<String> owners(Pool pool) {
    return buckets.getOrDefault(pool, List.of());
  }

  /** What makes one pool's choices independent of another's. */
  public static String salt(Pool pool) {
    return pool.type() + "\n" + pool.pass();
  }

  /** Gives each crossing of one type its own boxes. A box changes pass only to fill a gap. */
  private Map<String, Integer> share(List<Middlebox> boxes, int passes) {
    Map<String, Integer> assigned = new HashMap<>();
    for (boolean standby : new boolean[] {false, true}) {
      List<List<String>> groups = new ArrayList<>();
      for (int pass = 0; pass < passes; pass++) {
        groups.add(new ArrayList<>());
      }
      Comparator<List<String>> bySize = Comparator.comparingInt(List::size);
      List<String> fresh = new ArrayList<>();
      for (Middlebox box : boxes) {
        if (box.standby() == standby) {
          int pass = passOf(box);
          (pass >= 0 && pass < passes ? groups.get(pass) : fresh).add(box.name());
        }
      }
      fresh.forEach(name -> Collections.min(groups, bySize).add(name));
      for (List<String> group : groups) {
        List<String> largest = Collections.max(groups, bySize);
        if (group.isEmpty() && largest.size() > 1) {
          group.add(largest.remove(largest.size() - 1));
        }
      }
      for (int pass = 0; pass < passes; pass++) {
        for (String name : groups.get(pass)) {
          assigned.put(name, pass);
        }
      }
    }
    return assigned;
  }

  private int passOf(Middlebox box) {
    return instances.stream()
        .filter(known -> known.name().equals(box.name()) && known.pool().type().equals(box.type()))
        .mapToInt(known -> known.pool().pass())
        .findAny()
        .orElse(-1);
  }
}
