package dev.steer.policy.model;

import java.util.Arrays;
import java.util.List;

/**
 * Which traffic crosses which types of box.
 *
 * @param from never empty; each entry is {@link #ANY}, a location, a type or a port, tried in that
 *     order
 */
public record Policy(
    String name,
    String description,
    List<String> from,
    Selector match,
    List<ViaHop> via,
    PolicyAction action,
    int priority,
    Replies replies,
    boolean tracked) {
  /** Every port that belongs neither to a link between switches nor to a middlebox. */
  public static final String ANY = "any";

  private static final List<String> FROM_ANY = List.of(ANY);

  public Policy {
    from = from.isEmpty() ? FROM_ANY : List.copyOf(from);
    via = List.copyOf(via);
  }

  /** A policy with the default settings and plain hops. */
  public static Policy of(String name, Selector match, String... via) {
    return new Policy(
        name,
        "",
        List.of(ANY),
        match,
        Arrays.stream(via).map(ViaHop::of).toList(),
        PolicyAction.DELIVER,
        0,
        Replies.REVERSE,
        true);
  }
}
