package dev.steer.policy.model;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an intrusion alert does to the traffic that raised it.
 *
 * @param skip types to leave out of the policy's chain; if there are none, {@code via} replaces it
 * @param forSeconds null for until it is lifted
 * @param exempt the senders whose alerts it ignores
 * @param limit how many of it may be in force at once; null for the default
 */
public record Reaction(
    String name,
    String description,
    Trigger on,
    Scope scope,
    List<ViaHop> via,
    List<String> skip,
    PolicyAction action,
    @Nullable Integer forSeconds,
    List<Prefix> exempt,
    @Nullable Integer limit) {
  public static final int MAX_LIMIT = 10_000;

  public Reaction {
    via = List.copyOf(via);
    skip = List.copyOf(skip);
    exempt = List.copyOf(exempt);
  }

  /** Whether the traffic goes no further than its first switch. */
  public boolean dropsAtOnce() {
    return action == PolicyAction.DROP && via.isEmpty();
  }

  public boolean exempts(Prefix sender) {
    return exempt.stream().anyMatch(prefix -> prefix.contains(sender));
  }

  /** How many of it may be in force at once. A drop is far cheaper than another chain. */
  public int cap() {
    return limit != null ? limit : dropsAtOnce() ? 1_000 : 100;
  }

  /** The chain of traffic to which its policy gives {@code usual}. */
  public List<ViaHop> chain(List<ViaHop> usual) {
    return skip.isEmpty() ? via : shortened(usual);
  }

  private List<ViaHop> shortened(List<ViaHop> hops) {
    return hops.stream()
        .filter(hop -> !skip.contains(hop.type()))
        .map(hop -> new ViaHop(hop.type(), shortened(hop.on()), shortened(hop.onReply())))
        .toList();
  }

  private Map<String, ViaHop.Branch> shortened(Map<String, ViaHop.Branch> branches) {
    Map<String, ViaHop.Branch> result = new LinkedHashMap<>();
    branches.forEach(
        (context, branch) ->
            result.put(context, new ViaHop.Branch(branch.drop(), shortened(branch.via()))));
    return result;
  }

  /** The alerts to react to, by signature id and severity. An empty list does not narrow them. */
  public record Trigger(List<Integer> sid, List<Integer> severity) {
    public Trigger {
      sid = List.copyOf(sid);
      severity = List.copyOf(severity);
    }

    public boolean matches(long signature, int level) {
      return (sid.isEmpty() || sid.stream().anyMatch(id -> id == signature))
          && (severity.isEmpty() || severity.contains(level));
    }
  }

  /** The traffic that a reaction takes hold of. */
  public enum Scope {
    CONNECTION,
    SOURCE,
    /** The host that opened the connection, whichever way the alert's packet went. */
    OPENER
  }
}
