package dev.steer.apps.control;

import dev.steer.policy.model.Document;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The part of {@link Control} that stored state can answer too, with no switch at hand. */
public interface StoredQueries {
  CompletableFuture<Status> status();

  CompletableFuture<List<MiddleboxView>> middleboxes();

  /** The history, oldest first. */
  CompletableFuture<List<VersionView>> versions();

  /** The document in force, with every registered middlebox in it. */
  CompletableFuture<Current> document();

  /** The document of a version in the history. */
  CompletableFuture<Document> document(long version);

  /** A document and its version. */
  record Current(long version, Document document) {}
}
