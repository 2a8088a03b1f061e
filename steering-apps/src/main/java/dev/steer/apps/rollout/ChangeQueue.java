package dev.steer.apps.rollout;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;

/**
 * The order in which changes take the one thread that makes them. An urgent one waits only for the
 * change that is under way. Between two batches of urgent ones an edit gets its turn, so that a
 * flood of alerts cannot lock the operator out.
 */
public final class ChangeQueue {
  private final Executor thread;
  private final Queue<Runnable> urgent = new ConcurrentLinkedQueue<>();

  public ChangeQueue(Executor thread) {
    this.thread = thread;
  }

  /** For drains and reactions. The task must not throw. */
  public void urgent(Runnable task) {
    urgent.add(task);
    thread.execute(this::runUrgent);
  }

  public void ordinary(Runnable task) {
    thread.execute(
        () -> {
          runUrgent();
          task.run();
        });
  }

  private void runUrgent() {
    for (int waiting = urgent.size(); waiting > 0; waiting--) {
      urgent.remove().run();
    }
  }
}
