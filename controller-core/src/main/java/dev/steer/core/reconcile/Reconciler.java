package dev.steer.core.reconcile;

import com.google.common.collect.EvictingQueue;
import dev.steer.core.connection.StateThread;
import dev.steer.core.connection.SwitchConnection;
import dev.steer.core.connection.SwitchException;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.wire.Description;
import dev.steer.core.wire.FlowCodec;
import dev.steer.core.wire.FlowDump;
import dev.steer.core.wire.Incoming;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one switch's flows equal to the desired table, with one dump or transaction in flight at a
 * time. Runs on the state thread. After a rejection it guards the last table that was committed.
 */
public final class Reconciler {
  private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);

  private static final Duration CHECK_PAUSE = Duration.ofSeconds(2);
  private static final Duration LEAST_DUMP_PAUSE = Duration.ofMillis(100);

  // Pauses as multiples of the time that the last dump took, which bounds the share spent dumping.
  private static final int REPAIR_PAUSE_FACTOR = 3;
  private static final int POLL_PAUSE_FACTOR = 30;
  private static final int REPAIRS_KEPT = 10;

  /** What a reconciler needs from its surroundings. */
  public interface Owner {
    /** How messages name the switch. */
    String name();

    void event(String kind, String message);

    /** Tells what the switch held when it connected, before anything is sent to it. */
    void found(SwitchConnection connection, FlowDump dump);
  }

  /** All that is known only for the life of one connection. */
  private static final class Session {
    final SwitchConnection connection;
    final InstalledFlows ledger = new InstalledFlows();
    final CacheWatch watch;
    boolean busy;
    boolean monitored;
    boolean dumped;
    boolean dumpDue = true;
    boolean dumpScheduled;
    boolean metersDue;
    boolean syncDue = true;
    boolean synced;
    boolean rejected;
    boolean failing;
    boolean ticking;

    /** Whether the switch needs a {@link CacheStamp}, and which variant of it. */
    boolean stamped = true;

    int variant;
    boolean drifted;

    /** The wait for the cache, if one has begun since forwarding last changed. */
    @Nullable CompletableFuture<Void> cacheWait;

    Duration dumpTook = Duration.ZERO;
    long dumpedAt = System.nanoTime();

    Session(SwitchConnection connection, CacheWatch watch) {
      this.connection = connection;
      this.watch = watch;
    }
  }

  private final StateThread stateThread;
  private final Executor workers;
  private final Owner owner;

  private @Nullable FlowTable desired;
  private @Nullable FlowTable committed;
  private @Nullable FlowTable committedWithStamp;

  /** Whether the switch may hold something other than the committed table. */
  private boolean inDoubt;

  private @Nullable Duration cacheLag;
  private @Nullable Session session;
  private final List<CompletableFuture<Void>> queued = new ArrayList<>();
  private final List<CompletableFuture<Void>> inFlight = new ArrayList<>();
  private final List<CompletableFuture<Discrepancy>> inspectors = new ArrayList<>();
  private final Queue<Discrepancy> repairs = EvictingQueue.create(REPAIRS_KEPT);
  private long flowModsSent;

  public Reconciler(StateThread stateThread, Executor workers, Owner owner) {
    this.stateThread = stateThread;
    this.workers = workers;
    this.owner = owner;
  }

  public CompletableFuture<Void> install(FlowTable table) {
    desired = table;
    if (session == null) {
      return CompletableFuture.failedFuture(failure("is not connected"));
    }
    CompletableFuture<Void> done = new CompletableFuture<>();
    queued.add(done);
    session.rejected = false;
    session.syncDue = true;
    advance();
    return done;
  }

  /** Leaves the switch's flows as they are until the next table is given. */
  public void leaveAlone() {
    desired = null;
    committed = null;
    take(queued).forEach(waiter -> waiter.completeExceptionally(failure("is being left alone")));
  }

  /** The table that the switch is known to hold, or to have held when it was last connected. */
  public Optional<FlowTable> confirmed() {
    return inDoubt ? Optional.empty() : Optional.ofNullable(committed);
  }

  public CompletableFuture<Void> cacheCaughtUp() {
    Session current = session;
    if (current == null || !current.synced) {
      return CompletableFuture.failedFuture(
          failure(current == null ? "is not connected" : "has not taken its flows"));
    }
    CompletableFuture<Void> wait = current.cacheWait;
    if (wait == null || wait.isCompletedExceptionally()) {
      long started = System.nanoTime();
      wait = current.watch.start();
      wait.thenRun(() -> cacheLag = Duration.ofNanos(System.nanoTime() - started));
      current.cacheWait = wait;
      tickLater(current);
    }
    return wait.copy();
  }

  /** How long the switch last took to show that its cache had caught up. */
  public Optional<Duration> cacheLag() {
    return Optional.ofNullable(cacheLag);
  }

  public boolean cacheStalled() {
    return session != null && session.watch.stalled();
  }

  private void tickLater(Session current) {
    if (current.ticking || !current.watch.active()) {
      return;
    }
    current.ticking = true;
    stateThread.after(
        CacheWatch.TICK,
        () -> {
          current.ticking = false;
          if (session == current) {
            current.watch.tick(
                failure(
                    "has not revalidated its datapath cache for "
                        + CacheWatch.LONGEST_PASS.toSeconds()
                        + " s"));
            tickLater(current);
          }
        });
  }

  public void sentinelExpired(int priority) {
    if (session != null) {
      session.watch.expired(priority);
    }
  }

  /** Reads the flows back between two transactions, and compares them with the last one's. */
  public CompletableFuture<Discrepancy> inspect() {
    if (session == null) {
      return CompletableFuture.failedFuture(failure("is not connected"));
    }
    CompletableFuture<Discrepancy> found = new CompletableFuture<>();
    inspectors.add(found);
    advance();
    return found;
  }

  /** The latest drift that was found and set to be mended, oldest first. */
  public List<Discrepancy> repairs() {
    return List.copyOf(repairs);
  }

  public void connected(SwitchConnection connection) {
    Session fresh =
        new Session(
            connection,
            new CacheWatch(new FlowCodec(connection.messages().version()), connection::send));
    session = fresh;
    connection
        .request(connection.messages().monitorRequest())
        .thenAccept(reply -> fresh.monitored = reply.refusal() == null);
    // The switch answers in order, so this is known before its flows are.
    int version = connection.messages().version();
    connection
        .request(Description.releaseRequest(version))
        .thenAcceptBoth(
            connection.request(Description.meterBandsRequest(version)),
            (release, meters) ->
                fresh.stamped =
                    CacheStamp.needed(
                        Description.release(release.parts()),
                        Description.meterBands(meters.parts())));
    advance();
    checkLater(fresh);
  }

  public void disconnected(String reason) {
    Session ended = session;
    session = null;
    if (ended != null) {
      inDoubt |= ended.dumpScheduled || ended.dumped && ended.dumpDue;
      ended.watch.fail(failure("disconnected: " + reason));
    }
    take(inspectors)
        .forEach(waiter -> waiter.completeExceptionally(failure("disconnected: " + reason)));
    inFlight.addAll(take(queued));
    take(inFlight)
        .forEach(waiter -> waiter.completeExceptionally(failure("disconnected: " + reason)));
  }

  /** Reads the flows again soon, since someone else has changed them. */
  public void suspectDrift() {
    Session current = session;
    if (current != null && !current.dumpScheduled) {
      current.dumpScheduled = true;
      Duration pause = LEAST_DUMP_PAUSE.plus(current.dumpTook.multipliedBy(REPAIR_PAUSE_FACTOR));
      stateThread.after(
          pause.minusNanos(System.nanoTime() - current.dumpedAt),
          () -> {
            current.dumpScheduled = false;
            current.dumpDue = true;
            advance();
          });
    }
  }

  /** Whether the switch has taken a table with flows in it since it connected. */
  public boolean hasPipeline() {
    return session != null
        && session.synced
        && committed != null
        && committed.sections().values().stream().anyMatch(flows -> !flows.isEmpty());
  }

  /** Whether a table has been given that the switch has yet to take or reject. */
  public boolean updating() {
    return !queued.isEmpty() || !inFlight.isEmpty();
  }

  public long flowModsSent() {
    return flowModsSent;
  }

  /** No monitor covers meters or the fragment mode, and older switches have none for flows. */
  private void checkLater(Session current) {
    stateThread.after(
        CHECK_PAUSE,
        () -> {
          if (session == current) {
            current.connection.send(current.connection.messages().configure());
            current.metersDue = true;
            boolean rested =
                System.nanoTime() - current.dumpedAt
                    > current.dumpTook.toNanos() * POLL_PAUSE_FACTOR;
            current.dumpDue |= rested && (!current.monitored || current.failing);
            advance();
            checkLater(current);
          }
        });
  }

  private void advance() {
    Session current = session;
    if (current == null || current.busy) {
      return;
    }
    FlowTable target = current.rejected && committed != null ? committed : desired;
    if (current.dumpDue) {
      audit(current, true);
    } else if (current.syncDue && target != null) {
      sync(current, target);
    } else if (!inspectors.isEmpty()) {
      audit(current, true);
    } else if (current.metersDue) {
      audit(current, false);
    }
  }

  private void audit(Session current, boolean withFlows) {
    record Audit(
        @Nullable FlowDump dump, InstalledFlows.Drift drift, @Nullable Discrepancy found) {}
    current.busy = true;
    current.metersDue = false;
    if (withFlows) {
      current.dumpDue = false;
      current.watch.pause();
    }
    long started = System.nanoTime();
    // A switch that has just connected is given the chance to catch up before it is judged.
    boolean settled = current.synced || current.failing || current.dumped && desired == null;
    List<CompletableFuture<Discrepancy>> asking =
        withFlows && settled ? List.copyOf(inspectors) : List.of();
    FlowTable expected = committed == null ? null : committedWithStamp;
    SwitchConnection connection = current.connection;
    CompletableFuture<List<byte[]>> flows =
        withFlows
            ? connection
                .request(connection.messages().flowsRequest())
                .thenApply(Reconciler::partsOfDump)
            : CompletableFuture.completedFuture(List.of());
    flows
        .thenCombineAsync(
            connection.request(connection.messages().metersRequest()),
            (parts, meters) -> {
              FlowDump dump = withFlows ? FlowCodec.readDump(parts) : null;
              InstalledFlows.Drift drift =
                  current.ledger.adopt(dump, Incoming.meters(meters.parts()));
              boolean wanted = !asking.isEmpty() || settled && drift.any();
              return new Audit(
                  dump, drift, dump != null && wanted ? Discrepancy.between(expected, dump) : null);
            },
            workers)
        .whenCompleteAsync(
            (audit, failure) -> {
              if (session != current) {
                return;
              }
              if (failure != null) {
                connection.close("its flows cannot be read: " + cause(failure).getMessage());
                return;
              }
              if (withFlows) {
                current.dumpedAt = System.nanoTime();
                current.dumpTook = Duration.ofNanos(current.dumpedAt - started);
              }
              boolean first = !current.dumped;
              current.dumped = true;
              if (audit.drift.unexpected() + audit.drift.missing() > 0) {
                inDoubt = true;
                current.drifted |= !first;
              }
              if (first && audit.dump != null) {
                owner.found(connection, audit.dump);
              }
              current.busy = false;
              current.watch.resume();
              current.syncDue |= audit.drift.any() || withFlows && current.failing;
              boolean report = current.synced && !current.failing && audit.drift.any();
              inspectors.removeAll(asking);
              Discrepancy found = audit.found;
              if (report && found != null && found.any()) {
                repairs.add(found);
              }
              stateThread.execute(
                  () -> {
                    asking.forEach(waiter -> waiter.complete(found));
                    if (report) {
                      owner.event("flows-repaired", describe(audit.drift));
                    }
                  });
              advance();
            },
            stateThread);
  }

  private static List<byte[]> partsOfDump(SwitchConnection.Reply reply) {
    if (reply.refusal() != null) {
      throw new SwitchException(reply.refusal().error());
    }
    return reply.parts();
  }

  private String describe(InstalledFlows.Drift drift) {
    return "someone else changed switch "
        + owner.name()
        + "; repairing it (unexpected flows: "
        + drift.unexpected()
        + ", missing flows: "
        + drift.missing()
        + (drift.meters() ? ", meters differ)" : ")");
  }

  private void sync(Session current, FlowTable target) {
    current.busy = true;
    current.syncDue = false;
    inFlight.addAll(take(queued));
    boolean wasInDoubt = inDoubt;
    CompletableFuture.supplyAsync(() -> prepare(current, target), workers)
        .thenComposeAsync(
            update -> {
              InstalledFlows.Plan plan = update.transaction.plan();
              flowModsSent += plan.flowMods();
              inDoubt |= session == current && plan.flowMods() > 0;
              return update.transaction.run().thenApply(done -> update);
            },
            stateThread)
        .thenApplyAsync(
            update -> new Outcome(update, current.ledger.committed(update.transaction.plan())),
            workers)
        .whenCompleteAsync(
            (outcome, failure) -> {
              if (session == current) {
                current.busy = false;
                if (failure == null) {
                  succeeded(current, target, outcome);
                } else {
                  inDoubt = wasInDoubt;
                  failed(current, target, cause(failure));
                }
                advance();
              }
            },
            stateThread);
  }

  private record Update(FlowTable table, int variant, Transaction transaction) {}

  private record Outcome(Update update, boolean needsCheck) {}

  /** A repair restores flows that have had this stamp before, so it takes another variant. */
  private static Update prepare(Session current, FlowTable target) {
    int variant = current.variant;
    FlowTable table = current.stamped ? CacheStamp.on(target, variant) : target;
    InstalledFlows.Plan plan = current.ledger.plan(table);
    List<Flow> entry = table.sections().getOrDefault(FlowTable.ENTRY, List.of());
    if (table != target
        && (current.drifted || !plan.adds().containsAll(entry))
        && plan.altersForwarding()) {
      table = CacheStamp.on(target, ++variant);
      plan = current.ledger.plan(table);
    }
    return new Update(table, variant, new Transaction(current.connection, current.ledger, plan));
  }

  /** Goes back to the usual stamp, once the cache holds nothing that was made under it. */
  private void restoreStamp(Session current) {
    int variant = current.variant;
    cacheCaughtUp()
        .whenComplete(
            (done, failure) -> {
              if (session != current || current.variant != variant) {
                return;
              }
              if (failure == null && !current.busy) {
                current.variant = 0;
                current.syncDue = true;
                advance();
              } else {
                stateThread.after(CacheWatch.TICK, () -> restoreStamp(current));
              }
            });
  }

  private void succeeded(Session current, FlowTable target, Outcome outcome) {
    boolean first = !current.synced;
    InstalledFlows.Plan plan = outcome.update.transaction.plan();
    committed = target;
    committedWithStamp = outcome.update.table;
    inDoubt = false;
    current.synced = true;
    current.failing = false;
    current.drifted = false;
    if (plan.altersForwarding()) {
      current.cacheWait = null;
    }
    if (outcome.update.variant != current.variant) {
      current.variant = outcome.update.variant;
      restoreStamp(current);
    }
    if (outcome.needsCheck) {
      suspectDrift();
    }
    take(inFlight).forEach(waiter -> waiter.complete(null));
    if (first && plan.flowMods() > 0) {
      owner.event(
          "flows-synced",
          "switch "
              + owner.name()
              + " is up to date (flows added, changed or removed: "
              + plan.flowMods()
              + ")");
    }
  }

  private void failed(Session current, FlowTable target, Throwable cause) {
    RuntimeException failure;
    if (cause instanceof SwitchException) {
      failure = failure(String.valueOf(cause.getMessage()));
    } else {
      LOG.error("the table for switch {} is faulty", owner.name(), cause);
      failure =
          new IllegalArgumentException(
              "the table for switch " + owner.name() + " is faulty: " + cause.getMessage(), cause);
    }
    boolean news = !current.failing || !inFlight.isEmpty();
    current.failing = true;
    if (queued.isEmpty()) {
      current.rejected = true;
      current.syncDue |= committed != null && committed != target;
    }
    // Meters are outside the bundle, so some of them may have changed.
    audit(current, false);
    take(inFlight).forEach(waiter -> waiter.completeExceptionally(failure));
    if (news) {
      owner.event("flows-rejected", String.valueOf(failure.getMessage()));
    }
  }

  private SwitchException failure(String what) {
    return new SwitchException("switch " + owner.name() + " " + what);
  }

  private static Throwable cause(Throwable failure) {
    return failure instanceof CompletionException && failure.getCause() != null
        ? failure.getCause()
        : failure;
  }

  private static <T> List<T> take(List<T> list) {
    List<T> taken = List.copyOf(list);
    list.clear();
    return taken;
  }
}
