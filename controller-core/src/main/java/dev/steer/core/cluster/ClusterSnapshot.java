package dev.steer.core.cluster;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a member last learned of the cluster. Members go by the URLs of their APIs.
 *
 * @param generation that of the latest leader
 * @param term the term, if this member leads
 * @param trouble why etcd did not answer when last asked; the rest is then older news
 */
public record ClusterSnapshot(
    @Nullable String leader,
    long generation,
    List<String> members,
    @Nullable LeaderTerm term,
    @Nullable String trouble) {
  public static final ClusterSnapshot UNKNOWN = new ClusterSnapshot(null, 0, List.of(), null, null);
}
