package dev.steer.core.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import com.google.common.primitives.Longs;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Clocks;
import dev.steer.core.time.Periodic;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.op.Cmp;
import io.etcd.jetcd.op.CmpTarget;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One member's part in choosing a leader. Each member keeps a lease alive. The leader is the one
 * whose lease holds the key {@code cluster/leader}, which any member takes once it is free.
 */
public final class Election implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Election.class);
  private static final String CLUSTER = "cluster/";
  static final String LEADER = CLUSTER + "leader";
  private static final String GENERATION = CLUSTER + "generation";
  private static final String MEMBERS = CLUSTER + "members/";
  private static final int ROUNDS_A_LEASE = 12;
  private static final long LONGEST_PAUSE_MS = 500;
  private static final Duration FIRST_ATTEMPT = Duration.ofSeconds(5);
  private static final Duration FIRST_PATIENCE = Duration.ofSeconds(10);

  private final Etcd etcd;
  private final Candidate self;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread election = new Thread(task, "election");
            election.setDaemon(true);
            return election;
          });
  private volatile ClusterSnapshot standing = ClusterSnapshot.UNKNOWN;
  private volatile long abstainUntil = System.nanoTime();
  private Duration attempt = FIRST_ATTEMPT;
  private Duration patience = FIRST_PATIENCE;
  private long lease;
  private @Nullable LeaderTerm term;

  /**
   * A member.
   *
   * @param name how the others reach it; it has no spaces
   * @param settings the options on which all members must agree
   * @param lease how long after its last sign of life it is given up for dead
   */
  public record Candidate(String name, String settings, Duration lease) {}

  private Election(EtcdSettings settings, Candidate self) {
    this.etcd = new Etcd(settings);
    this.self = self;
  }

  /**
   * Takes part from now on, or throws a {@link StoreException}. The first round is over by then.
   */
  public static Election join(EtcdSettings settings, Candidate self) {
    Election election = new Election(settings, self);
    try {
      election.checkSettings(election.readKeys());
      election.round();
    } catch (StoreException e) {
      election.close();
      throw e;
    }
    // There is time to try a second of etcd's members before the lease runs out.
    election.attempt = self.lease().multipliedBy(2).dividedBy(5);
    election.patience = self.lease().multipliedBy(3).dividedBy(4);
    long pause = Math.min(self.lease().toMillis() / ROUNDS_A_LEASE, LONGEST_PAUSE_MS);
    Periodic.schedule(election.thread, pause, pause, election::tryRound);
    return election;
  }

  public ClusterSnapshot standing() {
    return standing;
  }

  /** Starts keeping a copy of the store. Close it before this. */
  public Replica replicate() {
    Replica replica = new Replica(etcd);
    replica.start();
    return replica;
  }

  /** Leaves the leadership to the others for a while. */
  public void abstain(Duration time) {
    abstainUntil = System.nanoTime() + time.toNanos();
  }

  private void checkSettings(Map<ByteSequence, KeyValue> keys) {
    for (String[] member : members(keys)) {
      String theirs = member.length > 1 ? member[1] : "";
      boolean comparable = !theirs.isEmpty() && !self.settings().isEmpty();
      if (comparable && !member[0].equals(self.name()) && !theirs.equals(self.settings())) {
        throw new StoreException(
            "the member at %s runs with %s, and this one with %s; all must agree, so stop them all to change it"
                .formatted(member[0], theirs, self.settings()));
      }
    }
  }

  private void tryRound() {
    try {
      round();
    } catch (RuntimeException e) {
      if (!(e instanceof StoreException)) {
        LOG.error("internal error in the election", e);
      }
      String trouble = String.valueOf(e.getMessage());
      if (term != null) {
        term.doubt(trouble);
      }
      ClusterSnapshot old = standing;
      standing = new ClusterSnapshot(old.leader(), old.generation(), old.members(), term, trouble);
    }
  }

  private void round() {
    if (term != null && term.ended()) {
      resign();
    }
    long until = renew();
    Map<ByteSequence, KeyValue> keys = readKeys();
    if (standing.generation() != 0 && !keys.containsKey(etcd.key(GENERATION))) {
      throw new StoreException(
          "etcd has lost steer's keys; restore them, or restart every member to begin with no"
              + " policy");
    }
    if (!keys.containsKey(etcd.key(MEMBERS + Long.toHexString(lease)))) {
      ByteSequence key = etcd.key(MEMBERS + Long.toHexString(lease));
      ByteSequence value = Etcd.bytes(self.name() + " " + self.settings());
      call(client -> client.getKVClient().put(key, value, leased()));
      keys = readKeys();
    }
    if (!keys.containsKey(etcd.key(LEADER)) && System.nanoTime() - abstainUntil >= 0) {
      stand(keys.get(etcd.key(GENERATION)));
      keys = readKeys();
    }
    KeyValue leader = keys.get(etcd.key(LEADER));
    long generation = generation(keys.get(etcd.key(GENERATION)));
    boolean mine = leader != null && leader.getLease() == lease;
    if (term != null && (leader == null || leader.getCreateRevision() != term.revision())) {
      term.end("its lease ran out");
      term = null;
    }
    if (mine && leader != null) {
      term = term == null ? new LeaderTerm(etcd, generation, leader.getCreateRevision()) : term;
      term.confirm(until);
    }
    standing =
        new ClusterSnapshot(
            leader == null ? null : leader.getValue().toString(UTF_8),
            generation,
            members(keys).stream().map(member -> member[0]).distinct().sorted().toList(),
            term,
            null);
  }

  /** Returns the time until which the lease is certain to last. */
  private long renew() {
    long asked = System.nanoTime();
    long held = lease;
    if (held == 0 || !call(client -> found(client.getLeaseClient().keepAliveOnce(held)))) {
      if (term != null) {
        term.end("its lease ran out");
      }
      asked = System.nanoTime();
      lease = call(client -> client.getLeaseClient().grant(self.lease().toSeconds())).getID();
    }
    return asked + self.lease().toNanos();
  }

  private static CompletableFuture<Boolean> found(CompletableFuture<?> leaseCall) {
    return leaseCall.handle(
        (answer, failure) -> {
          if (failure != null
              && !String.valueOf(Throwables.getRootCause(failure).getMessage())
                  .contains("requested lease not found")) {
            throw new CompletionException(failure);
          }
          return failure == null;
        });
  }

  /**
   * A generation is also at least the time in milliseconds, so that it still increases when etcd
   * has been rebuilt or restored while the switches ran on.
   */
  private void stand(@Nullable KeyValue last) {
    long next = Math.max(generation(last) + 1, Clocks.wall().toEpochMilli());
    ByteSequence leader = etcd.key(LEADER);
    ByteSequence generation = etcd.key(GENERATION);
    long seen = last == null ? 0 : last.getModRevision();
    call(
        client ->
            client
                .getKVClient()
                .txn()
                .If(
                    new Cmp(leader, Cmp.Op.EQUAL, CmpTarget.createRevision(0)),
                    new Cmp(generation, Cmp.Op.EQUAL, CmpTarget.modRevision(seen)))
                .Then(
                    Op.put(leader, Etcd.bytes(self.name()), leased()),
                    Op.put(generation, Etcd.bytes(Long.toString(next)), PutOption.DEFAULT))
                .commit());
  }

  private void resign() {
    long held = lease;
    call(client -> found(client.getLeaseClient().revoke(held)));
    lease = 0;
    term = null;
  }

  private PutOption leased() {
    return PutOption.builder().withLeaseId(lease).build();
  }

  private static long generation(@Nullable KeyValue key) {
    Long stored = key == null ? null : Longs.tryParse(key.getValue().toString(UTF_8));
    return Objects.requireNonNullElse(stored, 0L);
  }

  /** Each member's name and settings. */
  private List<String[]> members(Map<ByteSequence, KeyValue> keys) {
    return keys.values().stream()
        .filter(key -> key.getKey().startsWith(etcd.key(MEMBERS)))
        .map(key -> key.getValue().toString(UTF_8).split(" ", 2))
        .toList();
  }

  private Map<ByteSequence, KeyValue> readKeys() {
    GetOption all = GetOption.builder().isPrefix(true).build();
    Map<ByteSequence, KeyValue> keys = new HashMap<>();
    call(client -> client.getKVClient().get(etcd.key(CLUSTER), all))
        .getKvs()
        .forEach(key -> keys.put(key.getKey(), key));
    return keys;
  }

  private <T> T call(Function<Client, CompletableFuture<T>> call) {
    return etcd.call(attempt, patience, call);
  }

  /** Gives up the lease, so that another member need not wait for it to run out. */
  @Override
  public void close() {
    thread.shutdownNow();
    try {
      if (thread.awaitTermination(5, TimeUnit.SECONDS) && lease != 0) {
        if (term != null) {
          term.end("it is stopping");
        }
        resign();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (StoreException e) {
      LOG.debug("the lease is left to run out: {}", e.getMessage());
    }
    etcd.close();
  }
}
