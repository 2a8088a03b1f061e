package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.table.Step;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Works out what the boxes on each branch of a chain can do to a frame. */
final class BranchEffects {
  private final Document document;
  private final Map<Step, List<Effect>> known = new IdentityHashMap<>();

  /**
   * One way through a chain that does not end in a drop.
   *
   * @param types those that it crosses
   * @param rewritten the fields that may have any value at its end
   * @param terminal the type in whose box it ends, if it does in one
   */
  record Effect(Set<String> types, Set<Axis> rewritten, @Nullable String terminal) {
    /** The headers that these can become, from any ingress class. */
    HeaderSpace carry(HeaderSpace headers) {
      HeaderSpace carried = headers.with(Axis.INGRESS, Ranges.ALL);
      for (Axis axis : rewritten) {
        carried = carried.with(axis, Ranges.ALL);
      }
      return carried;
    }
  }

  BranchEffects(Document document) {
    this.document = document;
  }

  List<Effect> of(Step step) {
    List<Effect> effects = known.get(step);
    if (effects == null) {
      effects = find(step);
      known.put(step, effects);
    }
    return effects;
  }

  /** The effects that end in a type's box: one for each set of rewritten fields. */
  List<Effect> into(String type, Step step) {
    Set<Set<Axis>> seen = new HashSet<>();
    return of(step).stream()
        .filter(effect -> type.equals(effect.terminal()) && seen.add(effect.rewritten()))
        .toList();
  }

  private List<Effect> find(Step step) {
    if (step instanceof Step.Hop hop) {
      return of(hop.next()).stream().map(rest -> before(hop.pool(), rest)).distinct().toList();
    }
    if (step instanceof Step.Fork) {
      return step.successors().stream().flatMap(next -> of(next).stream()).distinct().toList();
    }
    return step instanceof Step.Drop ? List.of() : List.of(new Effect(Set.of(), Set.of(), null));
  }

  private Effect before(Step.Pool pool, Effect rest) {
    Set<String> types = new HashSet<>(rest.types());
    types.add(pool.type());
    Set<Axis> rewritten = new HashSet<>(rest.rewritten());
    document.type(pool.type()).rewrites().forEach(field -> rewritten.add(axis(field)));
    return new Effect(types, rewritten, pool.terminal() ? pool.type() : rest.terminal());
  }

  private static Axis axis(BoxType.Rewrite field) {
    return switch (field) {
      case SRC -> Axis.SRC;
      case DST -> Axis.DST;
      case SRC_PORT -> Axis.SRC_PORT;
      case DST_PORT -> Axis.DST_PORT;
    };
  }
}
