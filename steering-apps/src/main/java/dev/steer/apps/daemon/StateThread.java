package dev.steer.apps.daemon;

import dev.steer.apps.pipeline.Program;
import dev.steer.apps.rollout.Deployment;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;

/** The way to the daemon's state from any other thread. */
record StateThread(Executor loop, Steering steering) {
  <T> CompletableFuture<T> submit(Function<Steering, T> question) {
    return CompletableFuture.supplyAsync(() -> question.apply(steering), loop);
  }

  /** Waits for the answer. */
  <T> T ask(Function<Steering, T> question) {
    return submit(question).join();
  }

  /**
   * Has the switches take a deployment, and waits here for the zones and tags that it needs to be
   * stored. The state thread never waits for the store, since failovers would wait with it.
   */
  Steering.Push deploy(Deployment deployment, Program program) {
    record Sent(Steering.Push push, Optional<CompletableFuture<Void>> storing) {}

    ask(it -> it.makeRoom(program)).join();
    Sent first = ask(it -> new Sent(it.deploy(deployment, program), it.storing()));
    if (first.storing.isEmpty()) {
      return first.push;
    }
    first.storing.get().join();
    Steering.Push second = ask(Steering::push);
    return new Steering.Push(first.push.changedFlows() || second.changedFlows(), second.installs());
  }

  void run(Consumer<Steering> task) {
    CompletableFuture.runAsync(() -> task.accept(steering), loop).join();
  }
}
