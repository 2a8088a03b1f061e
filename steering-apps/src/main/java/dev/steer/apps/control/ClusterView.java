package dev.steer.apps.control;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The controllers, as one of them sees them. Each goes by the URL of its API.
 *
 * @param store {@code embedded} or {@code etcd}
 * @param member the one that answers
 * @param trouble why it cannot use etcd or find a leader, if it cannot
 */
public record ClusterView(
    String store,
    @Nullable String member,
    @Nullable String leader,
    long generation,
    List<String> members,
    @Nullable String trouble) {
  public static final ClusterView ALONE =
      new ClusterView("embedded", null, null, 0, List.of(), null);
}
