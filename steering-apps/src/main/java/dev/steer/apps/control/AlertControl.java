package dev.steer.apps.control;

import java.time.Instant;
import java.util.List;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The part of {@link Control} that reacts to intrusion alerts. */
public interface AlertControl {
  /**
   * Completes once what the alerts call for is on disk.
   *
   * @param alerts by their indexes in the request
   * @param wait whether also to wait until it is in force on the switches, or refused
   */
  CompletableFuture<List<AlertOutcome>> raise(SortedMap<Integer, Alert> alerts, boolean wait);

  /** Oldest first. */
  CompletableFuture<List<View>> list();

  /** Lifts one reaction, or all if the id is null. Completes once the traffic follows policy. */
  CompletableFuture<List<View>> lift(@Nullable Long id);

  /**
   * A reaction in force.
   *
   * @param traffic the connection, as its alert saw it, or the address of its source or opener
   * @param effect such as "drop", "via fw > deep" or "skip ids"
   */
  @Schema(name = "Reaction")
  record View(
      long id,
      String reaction,
      @Schema(values = {"connection", "source", "opener"}) String scope,
      String traffic,
      String effect,
      State state,
      long sid,
      String message,
      Instant since,
      @Nullable Instant until) {}

  /** How far a reaction has got. */
  enum State {
    ACTIVE,
    /** Its traffic is stopped until its chain is in force. */
    HELD,
    /** Its traffic follows policy until then. */
    PENDING
  }

  /**
   * A summary of the reactions.
   *
   * @param outcomes since the daemon started, how often an alert has come to each result
   * @param trouble why chains cannot be changed for them at present
   */
  record Summary(int inForce, SortedMap<String, Long> outcomes, @Nullable String trouble) {}
}
