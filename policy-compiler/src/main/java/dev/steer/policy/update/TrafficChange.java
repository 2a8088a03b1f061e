package dev.steer.policy.update;

import dev.steer.policy.model.Header;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Step;
import java.util.List;

/**
 * All the traffic that goes from one first step to another.
 *
 * @param oldPolicies the policies that lose it; empty if only the default does
 * @param newPolicies the policies that gain it; empty if only the default does
 * @param ingressClass where the example starts: senders that neither version tells apart
 * @param pauseMs how long it is held back while its old chain empties; the rounds of the rollout
 *     itself add to that
 */
public record TrafficChange(
    Step from,
    Step to,
    List<String> oldPolicies,
    List<String> newPolicies,
    IngressClass ingressClass,
    Header example,
    Method method,
    int pauseMs) {

  /** How traffic gets from its old chain to its new one. */
  public enum Method {
    /** The order of the phases is enough, and nothing is lost. */
    ORDERED,
    /** The edge switches hold it back until the old chain is empty. */
    FENCE,
    /** Open connections finish on the old chain, and new ones take the new. */
    KEEP
  }
}
