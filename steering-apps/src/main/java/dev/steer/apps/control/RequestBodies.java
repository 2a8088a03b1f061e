package dev.steer.apps.control;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The JSON bodies that routes take. A client may leave out the components that are nullable. */
public final class RequestBodies {
  private RequestBodies() {}

  /** The result of an agent's health check. */
  public record HealthReport(boolean up, @Nullable String cause) {}

  /** The tag on a frame that a FlowTags middlebox has received. */
  public record ConsumeTag(int tag) {}

  /** A {@link TagControl.Query} before it is parsed. */
  public record GenerateTag(
      int tag, @Nullable String context, @Nullable String flow, @Nullable Boolean reply) {}

  /** A {@link TraceRequest} before it is parsed. */
  public record TracePacket(
      @Schema(description = "A port, a location, a type or any", examples = "s1:1") String from,
      @Schema(examples = "tcp 10.9.9.9:999 10.0.0.2:80") String packet,
      @Schema(description = "The sender's MAC") @Nullable String mac,
      @Schema(description = "The sender's own VLAN tag") @Nullable Integer vlan,
      @Schema(description = "The receiver's port or MAC") @Nullable String to,
      @Schema(description = "By type, the context that its box reports")
          @Nullable Map<String, String> on,
      @Schema(description = "The same for the reply") @Nullable Map<String, String> onReply) {}
}
