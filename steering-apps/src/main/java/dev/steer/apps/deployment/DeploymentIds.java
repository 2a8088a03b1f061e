package dev.steer.apps.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.steer.apps.fleet.Instance;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The numbers by which the switches know steps, labels, instances, pools and ingress classes.
 *
 * @param codes by instance, for each label that it carries, which of the values that it takes
 */
public record DeploymentIds(
    Numbering steps,
    Numbering labels,
    Numbering instances,
    Numbering pools,
    Numbering starts,
    Map<String, Numbering> codes) {
  /** The lowest steps are the pipeline's own; labels are VLAN ids. */
  public static final DeploymentIds EMPTY =
      new DeploymentIds(
          new Numbering(8, (1 << 15) - 1),
          new Numbering(1, 4094),
          new Numbering(1, (1 << 10) - 1),
          new Numbering(1, (1 << 10) - 1),
          new Numbering(1, (1 << 15) - 1),
          Map.of());

  /** The step of whatever is switched as on a plain LAN. */
  public static final Step PLAIN = new Step.Deliver();

  /** More numbers are needed than the switches have room for. */
  public static final class Exhausted extends RuntimeException {
    private Exhausted(String message) {
      super(message, null, false, false);
    }
  }

  /** What one label names. Instance 0 is a delivery, or the tag that a box carries through. */
  public record Label(Step step, int stepId, int instance) {
    private String key() {
      return stepId + "/" + instance;
    }
  }

  public int of(Instance instance) {
    return instances.of(instance.key());
  }

  public int of(Pool pool) {
    return pools.of(Instance.key(pool));
  }

  public int of(IngressClass start) {
    return starts.of(start.key());
  }

  public int of(Label label) {
    return labels.of(label.key());
  }

  /** By label, the value that stands for it in an instance that takes only certain values. */
  public Map<Integer, Integer> codesOf(Instance instance) {
    Map<Integer, Integer> values = new TreeMap<>();
    Numbering numbering = codes.get(instance.key());
    if (numbering != null) {
      List<Integer> allowed = instance.wiring().codes();
      numbering.ids().forEach((key, place) -> values.put(labels.of(key), allowed.get(place - 1)));
    }
    return values;
  }

  /** The number of every step of the tables but the drop, in the order of their keys. */
  public Map<Step, Integer> stepsOf(List<RuleTable> tables) {
    Map<Step, Integer> numbered = new LinkedHashMap<>();
    keys(tables).forEach((key, step) -> numbered.put(step, steps.of(key)));
    return numbered;
  }

  /** The labels that these steps need. */
  public List<Label> labelsOf(Map<Step, Integer> numbered, List<Instance> fleet) {
    Map<Pool, List<Instance>> byPool =
        fleet.stream().collect(Collectors.groupingBy(Instance::pool));
    List<Label> needed = new ArrayList<>();
    numbered.forEach(
        (step, id) -> {
          if (step instanceof Step.Hop hop ? carriesLabel(hop) : !(step instanceof Step.Fork)) {
            needed.add(new Label(step, id, 0));
          }
          if (step instanceof Step.Hop hop) {
            for (Instance instance : byPool.getOrDefault(hop.pool(), List.of())) {
              needed.add(new Label(step, id, of(instance)));
            }
          }
        });
    return needed;
  }

  DeploymentIds including(List<RuleTable> tables, List<Instance> fleet) {
    DeploymentIds named =
        new DeploymentIds(
            fit(steps, keys(tables).keySet(), "steps", "use fewer distinct chains"),
            labels,
            fit(instances, instanceKeys(fleet), "middleboxes", "remove some"),
            fit(pools, poolKeys(tables, fleet), "types", "use fewer"),
            fit(starts, startKeys(tables), "distinct starts", "name fewer ports"),
            codes);
    Numbering labelled =
        fit(
            labels,
            named.labelKeys(tables, fleet),
            "VLAN ids",
            "each hop of each distinct chain takes one for every instance and direction, so use"
                + " fewer chains or instances, or remove old chains before adding new ones");
    DeploymentIds all =
        new DeploymentIds(
            named.steps, labelled, named.instances, named.pools, named.starts, new HashMap<>());
    all.codeKeys(tables, fleet)
        .forEach(
            (instance, keys) -> {
              Numbering none = new Numbering(1, instance.wiring().codes().size());
              String what = "codes that middlebox " + Names.quote(instance.name()) + " can carry";
              String remedy =
                  "each distinct chain through it takes one for each direction, so use fewer, or list more vlans";
              all.codes.put(
                  instance.key(),
                  fit(codes.getOrDefault(instance.key(), none), keys, what, remedy));
            });
    return all;
  }

  DeploymentIds retaining(List<RuleTable> tables, List<Instance> fleet) {
    Map<String, Numbering> kept = new HashMap<>();
    codeKeys(tables, fleet)
        .forEach(
            (instance, keys) ->
                kept.put(
                    instance.key(),
                    Objects.requireNonNull(codes.get(instance.key())).retaining(keys)));
    return new DeploymentIds(
        steps.retaining(keys(tables).keySet()),
        labels.retaining(labelKeys(tables, fleet)),
        instances.retaining(instanceKeys(fleet)),
        pools.retaining(poolKeys(tables, fleet)),
        starts.retaining(startKeys(tables)),
        kept);
  }

  private static Numbering fit(Numbering numbering, Set<String> keys, String what, String remedy) {
    Set<String> all = new HashSet<>(numbering.ids().keySet());
    all.addAll(keys);
    if (all.size() > numbering.capacity()) {
      throw new Exhausted(
          "out of %s: the old and the new version together need %d, and there are %d; %s"
              .formatted(what, all.size(), numbering.capacity(), remedy));
    }
    return numbering.including(keys);
  }

  private static boolean carriesLabel(Step.Hop hop) {
    return (hop.pool().role() == Step.Role.LABELLED || hop.pool().role() == Step.Role.REWRITING)
        && !(hop.next() instanceof Step.Fork fork && fork.tagField() != null);
  }

  /** For each instance that takes only certain values, the labels that it must carry. */
  private Map<Instance, Set<String>> codeKeys(List<RuleTable> tables, List<Instance> fleet) {
    List<Instance> coded = fleet.stream().filter(it -> !it.wiring().codes().isEmpty()).toList();
    List<Label> carried = coded.isEmpty() ? List.of() : labelsOf(stepsOf(tables), List.of());
    Map<Instance, Set<String>> keys = new HashMap<>();
    for (Instance instance : coded) {
      keys.put(
          instance,
          ordered(
              carried.stream()
                  .filter(
                      label ->
                          label.step() instanceof Step.Hop hop
                              && hop.pool().equals(instance.pool()))
                  .map(Label::key)));
    }
    return keys;
  }

  private Set<String> labelKeys(List<RuleTable> tables, List<Instance> fleet) {
    return ordered(labelsOf(stepsOf(tables), fleet).stream().map(Label::key));
  }

  private static Set<String> instanceKeys(List<Instance> fleet) {
    return ordered(fleet.stream().map(Instance::key));
  }

  private static Set<String> poolKeys(List<RuleTable> tables, List<Instance> fleet) {
    Stream<Pool> crossed =
        tables.stream()
            .flatMap(table -> table.steps().stream())
            .filter(Step.Hop.class::isInstance)
            .map(step -> ((Step.Hop) step).pool());
    return ordered(Stream.concat(fleet.stream().map(Instance::pool), crossed).map(Instance::key));
  }

  private static Set<String> startKeys(List<RuleTable> tables) {
    return ordered(
        tables.stream().flatMap(table -> table.ingressClasses().stream()).map(IngressClass::key));
  }

  private static Set<String> ordered(Stream<String> keys) {
    return keys.collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private static Map<String, Step> keys(List<RuleTable> tables) {
    Map<String, Step> keys = new TreeMap<>();
    keys.put(key(PLAIN), PLAIN);
    for (RuleTable table : tables) {
      table.steps().stream().filter(s -> !s.equals(Step.DROP)).forEach(s -> keys.put(key(s), s));
    }
    return keys;
  }

  // Keys are stored, so their form must never change.

  private static String key(Step step) {
    if (step instanceof Step.Hop hop) {
      return String.join(
          "\n",
          "hop",
          Instance.key(hop.pool()),
          hop.side().name(),
          hop.tracking().name(),
          key(hop.next()));
    }
    if (step instanceof Step.Open open) {
      return "open\n" + key(open.reply());
    }
    if (step instanceof Step.Fork fork) {
      StringJoiner key = new StringJoiner("\n");
      key.add("fork").add(fork.type()).add(fork.tagField() + " " + fork.rewritten());
      key.add(fork.marks().size() + " marks");
      fork.marks().forEach((dscp, context) -> key.add(dscp + " " + context));
      key.add(key(fork.plain())).add(fork.branches().size() + " branches");
      fork.branches().forEach((context, next) -> key.add(context).add(key(next)));
      // Written out, every branch would repeat all that follows it.
      return "fork " + Hashing.sha256().hashString(key.toString(), UTF_8);
    }
    if (step instanceof Step.Return last) {
      return "return" + last.family();
    }
    return step instanceof Step.Deliver ? "deliver" : "drop";
  }
}
