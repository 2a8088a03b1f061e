package dev.steer.apps.reactions;

import com.google.common.collect.Sets;
import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.rollout.RolloutExecutor;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.runtime.RepeatedTask;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.Feature;
import dev.steer.apps.state.SnapshotDraft;
import dev.steer.apps.state.StateAccess;
import dev.steer.apps.state.SwitchWarnings;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.Finding;
import dev.steer.policy.reaction.Diversion;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Makes the switches follow the reaction table. What is dropped goes straight into the next
 * snapshot. Other chains need a rollout, and all that come while one is under way share the next.
 */
public final class ReactionExecutor implements AlertControl, Feature {
  private static final long TICK_MS = 100;
  private static final Duration RETRY = Duration.ofSeconds(2);
  private static final CompletableFuture<Optional<String>> NO_FAILURE =
      CompletableFuture.completedFuture(Optional.empty());

  private final StateAccess state;
  private final ReactionState reactions;
  private final RolloutExecutor rollouts;
  private final Executor changes;

  // These belong to the state thread. Each rollout completes with its failure, if it had one.
  private CompletableFuture<Optional<String>> latest = NO_FAILURE;
  private CompletableFuture<?> pushed = NO_FAILURE;
  private boolean queued;
  private Instant retryAt = Instant.MIN;

  public ReactionExecutor(
      StateAccess state, ReactionState reactions, RolloutExecutor rollouts, Executor changes) {
    this.reactions = reactions;
    this.state = state;
    this.rollouts = rollouts;
    this.changes = changes;
  }

  @Override
  public void start() {
    RepeatedTask.repeat(
        state.loop(), TICK_MS, "reactions cannot be kept up", () -> tick(state.controller()));
  }

  @Override
  public void contribute(SnapshotDraft draft) {
    draft.blocks = reactions.blocks(draft.deployment.inForce());
  }

  private void tick(ControllerState controller) {
    reactions.tick();
    push(controller);
    if (pushed.isDone() && reactions.unconfirmed() && rejection(controller).isEmpty()) {
      confirm(controller);
    }
    if (latest.isDone() && retryAt.isBefore(Clocks.monotonic()) && reactions.needsRollout()) {
      rollOut();
    }
  }

  @Override
  public CompletableFuture<List<AlertOutcome>> raise(
      SortedMap<Integer, Alert> alerts, boolean wait) {
    return state
        .submit(controller -> raise(controller, alerts, wait))
        .thenCompose(answer -> answer);
  }

  private CompletableFuture<List<AlertOutcome>> raise(
      ControllerState controller, SortedMap<Integer, Alert> alerts, boolean wait) {
    List<AlertOutcome> outcomes = reactions.take(alerts);
    boolean changed = reactions.changed();
    CompletableFuture<?> sent = push(controller);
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
              Optional<String> rejection = rejection(controller);
              LongPredicate heldUp =
                  reactions.concerning(
                      SwitchWarnings.holdingUp(controller), controller.snapshot().network());
              return outcomes.stream()
                  .map(reactions::latest)
                  .map(
                      outcome ->
                          outcome.result() == AlertOutcome.Result.APPLIED
                                  && rejection.isPresent()
                                  && heldUp.test(Objects.requireNonNull(outcome.id()))
                              ? outcome.became(AlertOutcome.Result.PENDING, rejection.get())
                              : outcome)
                  .toList();
            },
            state.loop());
  }

  /**
   * Why a switch does not follow its flows, if one does not. It is sent them as soon as it can be.
   */
  private static Optional<String> rejection(ControllerState controller) {
    return SwitchWarnings.about(controller, SwitchWarnings.holdingUp(controller)).stream()
        .findFirst();
  }

  @Override
  public CompletableFuture<List<View>> list() {
    return state.submit(controller -> reactions.views());
  }

  @Override
  public CompletableFuture<List<View>> lift(@Nullable Long id) {
    return state.submit(controller -> lift(controller, id)).thenCompose(answer -> answer);
  }

  private CompletableFuture<List<View>> lift(ControllerState controller, @Nullable Long id) {
    List<Diversion> before = reactions.wanted();
    List<View> lifted = reactions.lift(id);
    CompletableFuture<?> sent = push(controller);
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
                  lifted.isEmpty() ? Optional.empty() : rejection(controller);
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
  private CompletableFuture<?> push(ControllerState controller) {
    if (reactions.changed()) {
      confirm(controller);
    }
    return pushed;
  }

  private void confirm(ControllerState controller) {
    long newest = reactions.newest();
    pushed =
        controller
            .switches()
            .installer()
            .settle(controller.push().installs())
            .thenAccept(
                failures ->
                    reactions.confirmed(
                        newest,
                        Sets.union(failures.keySet(), SwitchWarnings.holdingUp(controller)),
                        controller.snapshot().network()));
  }

  /** A rollout that will see the reaction table as it is now, or later. */
  private CompletableFuture<Optional<String>> rollOut() {
    if (!queued) {
      latest = CompletableFuture.supplyAsync(this::execute, changes);
      queued = true;
    }
    return latest;
  }

  private Optional<String> execute() {
    List<Diversion> wanted =
        state.ask(
            controller -> {
              queued = false;
              return reactions.wanted();
            });
    List<Diversion> fresh =
        state.ask(it -> wanted.stream().filter(one -> !reactions.isDiverted(one)).toList());
    Optional<String> failure = divert(wanted, fresh);
    state.run(
        controller -> {
          reactions.rolledOut(
              (int) fresh.stream().filter(reactions::isDiverted).count(), failure.orElse(null));
          retryAt = failure.isPresent() ? Clocks.monotonic().plus(RETRY) : Instant.MIN;
        });
    return failure;
  }

  private Optional<String> divert(List<Diversion> wanted, List<Diversion> fresh) {
    try {
      rollouts.divert(wanted, this::refuse);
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
        controller -> {
          reactions.refuse(findings);
          push(controller);
        });
  }
}
