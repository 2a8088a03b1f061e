package dev.steer.apps.control;

import dev.steer.policy.model.Header;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * What the FlowTags routes need of the daemon. A future completes once the switches and the store
 * have the tag.
 */
public interface TagControl {
  CompletableFuture<Settings> settings(String middlebox);

  /** What the tag on a frame that a middlebox has received means. */
  CompletableFuture<View> consume(String middlebox, int tag);

  /** The tag for a frame that a middlebox is about to send. */
  CompletableFuture<View> generate(String middlebox, Query query);

  /** The tags in use. Looking at them renews none. */
  CompletableFuture<List<View>> list();

  /** Where a middlebox finds its tags, and how long it may rely on any answer. */
  record Settings(@Schema(values = {"dscp", "flowLabel", "vlan"}) String in, int leaseSeconds) {}

  /**
   * A box's request for a tag.
   *
   * @param tag the one that the frame came with
   * @param context empty for none
   * @param flow the frame's header as it came
   * @param reply whether the box is answering that frame rather than passing it on
   */
  record Query(int tag, String context, @Nullable Header flow, boolean reply) {}

  /**
   * A tag and its meaning.
   *
   * @param contexts those that the box may report of such frames
   * @param rewritten whether an earlier FlowTags box has changed their header
   * @param sender their source address before that, if known
   * @param flow their whole header before that, if known
   * @param per what a request for an outgoing tag must tell apart: chain, sender or flow
   * @param next what is left of the chain after the box
   */
  @Schema(name = "Tag")
  record View(
      String type,
      int tag,
      @Schema(values = {"dscp", "flowLabel", "vlan"}) String in,
      @Schema(values = {"request", "reply"}) String direction,
      @Nullable String context,
      List<String> contexts,
      boolean rewritten,
      @Nullable String sender,
      @Nullable String flow,
      @Schema(values = {"chain", "sender", "flow"}) String per,
      String next,
      int leaseSeconds) {}
}
