package dev.steer.apps.state;

import dev.steer.apps.control.Refusal;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Whether this daemon may still deal with a middlebox. A leader that has lost etcd cannot know if
 * it has been replaced, so it asks the box's switches. Runs on the state thread.
 */
public final class LeadershipCheck {
  private LeadershipCheck() {}

  /**
   * Completes if no other leader had claimed the box's switches at the time of this call. A switch
   * announces such a claim before it answers anything later, and that ends the connection.
   */
  public static CompletableFuture<Void> over(String middlebox, ControllerState controller) {
    if (controller.fabric().unrivalled()) {
      return CompletableFuture.completedFuture(null);
    }
    CompletableFuture<?>[] answers =
        controller.snapshot().boxes().stream()
            .filter(box -> box.instance().name().equals(middlebox))
            .flatMap(box -> Stream.of(box.in().dpid(), box.out().dpid()))
            .distinct()
            .map(controller.fabric()::barrier)
            .toArray(CompletableFuture<?>[]::new);
    return CompletableFuture.allOf(answers)
        .handle(
            (done, failure) -> {
              if (failure != null || answers.length == 0) {
                throw new Refusal(
                    Refusal.Reason.CANCELLED,
                    "this controller has lost etcd and the box's switch, and may have been"
                        + " replaced; ask another");
              }
              return done;
            });
  }
}
