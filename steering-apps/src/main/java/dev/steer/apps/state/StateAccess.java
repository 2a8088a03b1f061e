package dev.steer.apps.state;

import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.input.PolicyProgram;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.Function;

/** The way to the daemon's state from any other thread. */
public record StateAccess(ScheduledExecutorService loop, ControllerState controller) {
  public <T> CompletableFuture<T> submit(Function<ControllerState, T> question) {
    return CompletableFuture.supplyAsync(() -> question.apply(controller), loop);
  }

  /** Waits for the answer. */
  public <T> T ask(Function<ControllerState, T> question) {
    return submit(question).join();
  }

  /**
   * Has the switches take a deployment, and waits here for the zones and tags that it needs to be
   * stored. The state thread never waits for the store, since failovers would wait with it.
   */
  public ControllerState.Push deploy(Deployment deployment, PolicyProgram program) {
    record Sent(ControllerState.Push push, Optional<CompletableFuture<Void>> storing) {}

    ask(it -> it.makeRoom(program)).join();
    Sent first = ask(it -> new Sent(it.deploy(deployment, program), it.storing()));
    if (first.storing.isEmpty()) {
      return first.push;
    }
    first.storing.get().join();
    ControllerState.Push second = ask(ControllerState::push);
    return new ControllerState.Push(
        first.push.changedFlows() || second.changedFlows(), second.installs());
  }

  public void run(Consumer<ControllerState> task) {
    CompletableFuture.runAsync(() -> task.accept(controller), loop).join();
  }
}
