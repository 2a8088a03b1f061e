package dev.steer.apps.control;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.SourceMap;
import org.jspecify.annotations.Nullable;

/** A change to the document in force. */
public sealed interface Edit {
  /** Replaces everything, except that middleboxes which the document leaves out stay. */
  record Replace(Document document, SourceMap positions) implements Edit {}

  /** Adds a policy, or replaces the one of that name. */
  record PutPolicy(Policy policy, SourceMap positions) implements Edit {}

  /** Removes a policy. */
  record DeletePolicy(String name) implements Edit {}

  /** Registers a middlebox, or replaces the one of that name. */
  record PutMiddlebox(Middlebox middlebox, SourceMap positions) implements Edit {}

  /** Removes a middlebox. */
  record DeleteMiddlebox(String name) implements Edit {}

  /** Applies an earlier version again; null means the one before the current. */
  record Restore(@Nullable Long version) implements Edit {}
}
