package dev.steer.apps.reactions;

import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.rollout.RolloutExecutor;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.state.SwitchWarnings;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Finding;
import dev.steer.policy.reaction.Diversion;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Makes the switches follow the ledger. What is dropped goes straight into the next snapshot. Other
 * chains need a rollout, and all that come while one is under way share the next.
 */
public final class ReactionExecutor implements AlertControl {
  private static final long TICK_MS = 100;
  private static final Duration RETRY = Duration.ofSeconds(2);
  private static final CompletableFuture<Optional<String>> NO_FAILURE =
      CompletableFuture.completedFuture(Optional.empty());

  private final StateAccess state;
  private final RolloutExecutor conductor;
  private final Executor changes;

  // These belong to the state thread. Each rollout completes with its failure, if it had one.
  private CompletableFuture<Optional<String>> latest = NO_FAILURE;
  private CompletableFuture<?> pushed = NO_FAILURE;
  private boolean queued;
  private Instant retryAt = Instant.MIN;

  public ReactionExecutor(StateAccess state, RolloutExecutor conductor, Executor changes) {
    this.state = state;
    this.conductor = conductor;
    this.changes = changes;
  }

  /** Takes the state thread's executor. */
  public void start(ScheduledExecutorService loop) {
    RepeatedTask.repeat(loop, TICK_MS, "reactions cannot be kept up", () -> tick(state.steering()));
  }

  private void tick(ControllerState steering) {
    steering.reactions().tick();
    push(steering);
    if (pushed.isDone() && steering.reactions().unconfirmed() && rejection(steering).isEmpty()) {
      confirm(steering);
    }
    if (latest.isDone()
        && retryAt.isBefore(Clocks.monotonic())
        && steering.reactions().needsRollout()) {
      rollOut();
    }
  }

  @Override
  public CompletableFuture<List<AlertOutcome>> raise(
      SortedMap<Integer, Alert> alerts, boolean wait) {
    return state.submit(steering -> raise(steering, alerts, wait)).thenCompose(answer -> answer);
  }

  private CompletableFuture<List<AlertOutcome>> raise(
      ControllerState steering, SortedMap<Integer, Alert> alerts, boolean wait) {
    ReactionState reactions = steering.reactions();
    List<AlertOutcome> outcomes = reactions.take(alerts);
    boolean changed = reactions.changed();
    CompletableFuture<?> sent = push(steering);
    if (outcomes.stream().anyMatch(outcome -> outcome.result() == AlertOutcome.Result.PENDING)) {
      rollOut();
    }
    CompletableFuture<?> saved = NO_FAILURE;
    if (changed) {
      saved = explained(reactions.save());
    } else if (outcomes.stream()
        .anyMatch(outcome -> outcome.result() == AlertOutcome.Result.DUPLICATE)) {
      // This may be a second try at an alert whose reaction could not be stored.
      saved = explained(reactions.saveAgain());
    }
    CompletableFuture<?> diverted = reactions.needsRollout() ? latest : NO_FAILURE;
    return (wait ? CompletableFuture.allOf(saved, sent, diverted) : saved)
        .thenApplyAsync(
            done -> {
              Optional<String> rejection = rejection(steering);
              return outcomes.stream()
                  .map(
                      outcome ->
                          outcome.result() == AlertOutcome.Result.APPLIED && rejection.isPresent()
                              ? outcome.became(AlertOutcome.Result.PENDING, rejection.get())
                              : reactions.latest(outcome))
                  .toList();
            },
            state.loop());
  }

  /**
   * Why a switch does not follow its flows, if one does not. It is sent them as soon as it can be.
   */
  private static Optional<String> rejection(ControllerState steering) {
    return SwitchWarnings.holdingUp(steering).stream().findFirst();
  }

  @Override
  public CompletableFuture<List<View>> list() {
    return state.submit(steering -> steering.reactions().views());
  }

  @Override
  public CompletableFuture<List<View>> lift(@Nullable Long id) {
    return state.submit(steering -> lift(steering, id)).thenCompose(answer -> answer);
  }

  private CompletableFuture<List<View>> lift(ControllerState steering, @Nullable Long id) {
    ReactionState reactions = steering.reactions();
    List<Diversion> before = reactions.wanted();
    List<View> lifted = reactions.lift(id);
    CompletableFuture<?> sent = push(steering);
    return CompletableFuture.allOf(explained(reactions.save()), sent)
        .thenCombineAsync(
            before.equals(reactions.wanted()) ? NO_FAILURE : rollOut(),
            (done, failure) -> {
              if (failure.isPresent()) {
                throw new Refusal(
                    Refusal.Reason.CANCELLED,
                    "it will be lifted as soon as chains can be changed: " + failure.get());
              }
              Optional<String> rejection =
                  lifted.isEmpty() ? Optional.empty() : rejection(steering);
              if (rejection.isPresent()) {
                throw new Refusal(
                    Refusal.Reason.CANCELLED,
                    "it will be lifted as soon as every switch takes its flows: "
                        + rejection.get());
              }
              return lifted;
            },
            state.loop());
  }

  private static CompletableFuture<Void> explained(CompletableFuture<Void> saving) {
    return saving.exceptionally(
        failure -> {
          throw new Refusal(
              Refusal.Reason.CANCELLED,
              "the store failed, so a restart would undo this: " + Failures.cause(failure));
        });
  }

  /** Completes once each switch has taken what the edges now stop, or has failed to. */
  private CompletableFuture<?> push(ControllerState steering) {
    if (steering.reactions().changed()) {
      confirm(steering);
    }
    return pushed;
  }

  private void confirm(ControllerState steering) {
    long newest = steering.reactions().newest();
    pushed =
        steering
            .installer()
            .settle(steering.push().installs())
            .thenAccept(
                failures -> {
                  if (failures.isEmpty()) {
                    steering.reactions().confirmed(newest);
                  }
                });
  }

  /** A rollout that will see the ledger as it is now, or later. */
  private CompletableFuture<Optional<String>> rollOut() {
    if (!queued) {
      latest = CompletableFuture.supplyAsync(this::conduct, changes);
      queued = true;
    }
    return latest;
  }

  private Optional<String> conduct() {
    List<Diversion> wanted =
        state.ask(
            steering -> {
              queued = false;
              return steering.reactions().wanted();
            });
    List<Diversion> fresh =
        state.ask(it -> wanted.stream().filter(one -> !it.reactions().isDiverted(one)).toList());
    Optional<String> failure = divert(wanted, fresh);
    state.run(
        steering -> {
          ReactionState reactions = steering.reactions();
          reactions.rolledOut(
              (int) fresh.stream().filter(reactions::isDiverted).count(), failure.orElse(null));
          retryAt = failure.isPresent() ? Clocks.monotonic().plus(RETRY) : Instant.MIN;
        });
    return failure;
  }

  private Optional<String> divert(List<Diversion> wanted, List<Diversion> fresh) {
    try {
      conductor.divert(wanted, this::refuse);
      return Optional.empty();
    } catch (RuntimeException e) {
      if (e instanceof Refusal refusal
          && refusal.reason() == Refusal.Reason.REFUSED
          && !fresh.isEmpty()) {
        Finding error =
            refusal.findings().stream().filter(Finding::isError).findFirst().orElseThrow();
        refuse(fresh.stream().collect(Collectors.toMap(Diversion::id, diversion -> error)));
        return Optional.empty();
      }
      return Optional.of(Failures.cause(e));
    }
  }

  private void refuse(Map<Long, Finding> findings) {
    state.run(
        steering -> {
          steering.reactions().refuse(findings);
          push(steering);
        });
  }
}
