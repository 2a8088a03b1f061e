package dev.steer.policy.validation;

import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix.Family;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.Selector;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds the selectors whose own fields rule out every packet, or name a field that cannot exist.
 */
public final class SelectorValidator {
  private SelectorValidator() {}

  /** Reports each contradiction as the key to blame and a message. */
  public static void find(Selector selector, BiConsumer<String, String> report) {
    Criterion<?> oneFamily = null;
    List<MatchField<?>> needProtocol = new ArrayList<>();
    boolean someProtocol = true;
    for (Criterion<?> criterion : selector.criteria()) {
      MatchField<?> field = criterion.field();
      String key = field.key();
      boolean v4 = matchesSome(criterion, Family.IPV4);
      boolean v6 = matchesSome(criterion, Family.IPV6);
      if (!v4 && !v6) {
        someProtocol &= !field.equals(MatchFields.PROTO);
        report.accept(
            key,
            key
                + " matches nothing, because its ! entries rule out every value"
                + (field.isNumber() ? "" : " in its address family"));
      } else if (v4 != v6) {
        if (oneFamily != null && matchesSome(oneFamily, Family.IPV4) != v4) {
          report.accept(
              key,
              "%s is IPv%d and %s is IPv%d, so nothing matches; use one family for both"
                  .formatted(oneFamily.field().key(), v4 ? 6 : 4, key, v4 ? 4 : 6));
        }
        oneFamily = criterion;
      }
      if (!field.protocols(Family.IPV4).isEmpty()) {
        needProtocol.add(field);
      }
    }
    if (someProtocol && !needProtocol.isEmpty()) {
      checkProtocols(selector.get(MatchFields.PROTO), needProtocol, report);
    }
  }

  private static boolean matchesSome(Criterion<?> criterion, Family family) {
    return criterion.appliesTo(family)
        && (criterion.negated().isEmpty() || !HeaderSpaces.values(criterion, family).isEmpty());
  }

  /** Checks the fields that only some protocols have, and blames the last of them. */
  private static void checkProtocols(
      Criterion<Integer> proto, List<MatchField<?>> fields, BiConsumer<String, String> report) {
    MatchField<?> last = fields.get(fields.size() - 1);
    String fault = fault(last, proto, fields);
    if (fault != null) {
      String names =
          protocols(last).stream().map(Protocols::name).collect(Collectors.joining(" and "));
      report.accept(last.key(), last.key() + " works only with " + names + fault);
    }
  }

  private static @Nullable String fault(
      MatchField<?> field, Criterion<Integer> proto, List<MatchField<?>> others) {
    Set<Integer> usable = protocols(field);
    for (int number : proto.plain()) {
      if (!usable.contains(number)) {
        return ", not with "
            + Protocols.name(number)
            + "; remove it, or give that protocol a policy of its own";
      }
    }
    if (proto.negated().containsAll(usable)) {
      return ", and proto rules out " + (usable.size() == 2 ? "both" : "that");
    }
    for (MatchField<?> other : others) {
      if (Collections.disjoint(usable, protocols(other))) {
        return ", and " + other.key() + " does not; give each a policy of its own";
      }
    }
    return null;
  }

  private static Set<Integer> protocols(MatchField<?> field) {
    Set<Integer> protocols = new LinkedHashSet<>(field.protocols(Family.IPV4));
    protocols.addAll(field.protocols(Family.IPV6));
    return protocols;
  }
}
