package dev.steer.apps.reactions;

import dev.steer.policy.model.Header;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One of the document's reactions, set going by an alert. Its times are monotonic.
 *
 * @param fromOpener whether the packet was turned, if need be, to come from the opener
 * @param until null if it lasts until it is lifted
 */
public record ActiveReaction(
    long id,
    String reaction,
    Header packet,
    boolean fromOpener,
    long sid,
    String message,
    Instant since,
    @Nullable Instant until) {
  ActiveReaction lasting(@Nullable Instant end) {
    return new ActiveReaction(id, reaction, packet, fromOpener, sid, message, since, end);
  }
}
