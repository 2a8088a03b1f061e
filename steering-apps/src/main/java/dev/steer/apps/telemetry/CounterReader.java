package dev.steer.apps.telemetry;

import dev.steer.apps.control.CountersView;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.core.Fabric;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads the switches' counters when someone asks. A reading is shared with those who ask soon
 * after, for longer the more flows it covered, so that watching a large network cannot swamp it.
 */
public final class CounterReader {
  private static final long PATIENCE_SECONDS = 5;
  private static final long REST_NANOS_A_FLOW = 20_000;

  private final Executor stateThread;
  private final Executor workers;
  private final Fabric fabric;
  private final Supplier<Snapshot> snapshots;
  private final CounterTotals tally = new CounterTotals();
  private @Nullable CompletableFuture<CountersView> latest;
  private volatile long restUntil = System.nanoTime();

  /** The fabric and the snapshots are used only on the state thread. */
  public CounterReader(
      Executor stateThread, Executor workers, Fabric fabric, Supplier<Snapshot> snapshots) {
    this.stateThread = stateThread;
    this.workers = workers;
    this.fabric = fabric;
    this.snapshots = snapshots;
  }

  /** Any thread may call this. */
  public synchronized CompletableFuture<CountersView> read() {
    if (latest == null || latest.isDone() && System.nanoTime() - restUntil >= 0) {
      latest =
          CompletableFuture.supplyAsync(snapshots, stateThread)
              .thenComposeAsync(this::poll, stateThread);
    }
    return latest.copy();
  }

  private CompletableFuture<CountersView> poll(Snapshot snapshot) {
    List<CompletableFuture<Optional<CounterTotals.Reading>>> answers =
        snapshot.network().switches().keySet().stream().map(this::ask).toList();
    return CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
        .thenApplyAsync(
            done -> {
              List<CounterTotals.Reading> readings =
                  answers.stream().flatMap(answer -> answer.join().stream()).toList();
              CountersView view = tally.add(snapshot, readings, System.nanoTime());
              long flows = readings.stream().mapToLong(reading -> reading.flows().size()).sum();
              restUntil = System.nanoTime() + flows * REST_NANOS_A_FLOW;
              return view;
            },
            workers);
  }

  private CompletableFuture<Optional<CounterTotals.Reading>> ask(long dpid) {
    long asked = System.nanoTime();
    return fabric
        .flowCounts(dpid, Cookies.COUNTED, Cookies.MASK)
        .thenCombine(
            fabric.portCounts(dpid),
            (flows, ports) ->
                Optional.of(
                    new CounterTotals.Reading(dpid, asked, System.nanoTime(), flows, ports)))
        .orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS)
        .exceptionally(unanswered -> Optional.empty());
  }
}
