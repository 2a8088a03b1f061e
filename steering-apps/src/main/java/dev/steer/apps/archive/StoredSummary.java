package dev.steer.apps.archive;

import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.deployment.Phase;
import dev.steer.policy.model.Document;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a store says is in force, read without compiling it.
 *
 * @param phase that of the change under way, if there is one
 */
public record StoredSummary(
    long version,
    Document document,
    Set<String> drained,
    @Nullable Phase phase,
    @Nullable Kept kept,
    Numbering labels) {
  /** An older version that existing connections may still follow. */
  public record Kept(long version, Instant until) {}
}
