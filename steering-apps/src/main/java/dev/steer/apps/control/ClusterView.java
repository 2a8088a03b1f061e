package dev.steer.apps.control;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The controllers, as one of them sees them. */
@Schema(description = "Each controller goes by the URL of its API.")
public record ClusterView(
    @Schema(values = {"embedded", "etcd"}) String store,
    @Schema(description = "The one that answers") @Nullable String member,
    @Nullable String leader,
    @Schema(description = "The leader's OpenFlow generation id") long generation,
    List<String> members,
    @Schema(description = "Why it cannot use etcd or lead") @Nullable String trouble) {
  public static final ClusterView ALONE =
      new ClusterView("embedded", null, null, 0, List.of(), null);
}
