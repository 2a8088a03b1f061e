package dev.steer.apps.rollout;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.state.ControllerState;
import dev.steer.apps.state.FlowInstaller;
import dev.steer.apps.state.StateAccess;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Sends a stage of a change, and does the waiting that goes with it, on the thread that makes
 * changes. A stage holds once every switch has taken it and shown that its cache has caught up, and
 * no sooner than the least cache lag after they took it.
 */
public final class StageSender {
  private final StateAccess state;
  private final Duration cacheLag;
  private long holdsAt = System.nanoTime();

  /** Whether this change has altered any flow. Until it has, no frame needs time to finish. */
  private boolean altered = true;

  StageSender(StateAccess state, Duration cacheLag) {
    this.state = state;
    this.cacheLag = cacheLag;
  }

  /** Begins a change. One that is picked up half done may have altered anything. */
  void begin(boolean resumed) {
    altered = resumed;
  }

  /** Says why each switch that has not confirmed the stage has not. */
  Map<Long, String> send(Deployment deployment, PolicyProgram program) {
    pauseUntil(holdsAt);
    ControllerState.Push push = state.deploy(deployment, program);
    altered |= push.changedFlows();
    FlowInstaller.Confirmation confirmed =
        state.ask(controller -> controller.switches().installer().confirm(push.installs())).join();
    if (altered) {
      holdsAt = confirmed.committedAt() + cacheLag.toNanos();
    }
    return new HashMap<>(confirmed.failures());
  }

  /** The {@link System#nanoTime} that is so long after the last stage came to hold. */
  long after(long millis) {
    long now = System.nanoTime();
    return altered ? now + Math.max(holdsAt - now, 0) + TimeUnit.MILLISECONDS.toNanos(millis) : now;
  }

  /** Takes a time of {@link System#nanoTime}. */
  public static void pauseUntil(long due) {
    try {
      TimeUnit.NANOSECONDS.sleep(due - System.nanoTime());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new Refusal(
          Refusal.Reason.CANCELLED, "the daemon is stopping; see 'steer status' once it is back");
    }
  }
}
