package dev.steer.policy.reaction;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.Reaction;
import java.util.List;

/**
 * The diversions that are laid over one version of the document.
 *
 * @param policies the version's own and those that outrank them; empty if there are none of those
 */
public record Overlay(List<Diversion> diversions, List<Policy> policies) {
  public static final Overlay NONE = new Overlay(List.of(), List.of());

  /**
   * The diversions that keep their meaning from one version to the next. Only an opener's packet is
   * known to come from the opener, and it need not be the way round that its alert had it.
   */
  public List<Diversion> carriedOver(Document earlier, Document later) {
    return diversions.stream()
        .filter(it -> isAboutOpener(earlier, it) == isAboutOpener(later, it))
        .toList();
  }

  private static boolean isAboutOpener(Document version, Diversion diversion) {
    return version
        .reaction(diversion.reaction())
        .filter(reaction -> reaction.scope() == Reaction.Scope.OPENER)
        .isPresent();
  }

  /** The document that the switches follow. */
  public Document over(Document version) {
    return policies.isEmpty() ? version : version.withPolicies(policies);
  }
}
