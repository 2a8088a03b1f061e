package dev.steer.policy.interpreter;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a document does with a packet that is not a tracked reply.
 *
 * @param policy null if no policy decides
 * @param reverse whether it is that policy's reverse rule that decides
 * @param via the types crossed, in order
 * @param beaten the other policies that match
 * @param reason why, in a phrase for the user
 */
public record Verdict(
    @Nullable String policy,
    boolean reverse,
    List<String> via,
    boolean delivered,
    List<String> beaten,
    String reason) {
  public Verdict {
    via = List.copyOf(via);
    beaten = List.copyOf(beaten);
  }
}
