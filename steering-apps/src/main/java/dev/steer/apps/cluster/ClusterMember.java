package dev.steer.apps.cluster;

import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.steer.apps.control.ClusterView;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Membership;
import dev.steer.apps.control.StoredQueries;
import dev.steer.apps.daemon.Daemon;
import dev.steer.apps.daemon.TakeoverWarmUp;
import dev.steer.apps.runtime.EventLog;
import dev.steer.apps.runtime.Failures;
import dev.steer.core.cluster.ClusterSnapshot;
import dev.steer.core.cluster.Election;
import dev.steer.core.cluster.EtcdSettings;
import dev.steer.core.cluster.LeaderTerm;
import dev.steer.core.cluster.Replica;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Periodic;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One of several controllers. It runs a {@link Daemon} for as long as it leads, so to the switches
 * a takeover is a restart.
 */
public final class ClusterMember implements Membership, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger("steer");
  private static final long POLL_MS = 20;
  private static final Duration TAKEOVER = Duration.ofSeconds(15);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(10);

  private final Settings settings;
  private final Daemon.Settings daemonSettings;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setNameFormat("member").setDaemon(true).build());
  private final ExecutorService reader =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setNameFormat("stored-reader").setDaemon(true).build());
  private SoftReference<@Nullable ReplicaQueries> records = new SoftReference<>(null);
  private volatile @Nullable Replica replica;
  private volatile String name = "";
  private volatile @Nullable Election election;
  private volatile @Nullable Leadership leadership;
  private volatile @Nullable String unfit;
  private volatile Runnable steppingDown = () -> {};
  private ClusterSnapshot told = ClusterSnapshot.UNKNOWN;

  /**
   * How to take part.
   *
   * @param formerData a folder whose state, if it has any, must have been moved to etcd
   */
  public record Settings(
      EtcdSettings etcd, Duration lease, @Nullable SSLContext trust, @Nullable Path formerData) {}

  private record Leadership(LeaderTerm term, Store store, Daemon daemon) {}

  public ClusterMember(Settings settings, Daemon.Settings daemonSettings) {
    this.settings = settings;
    this.daemonSettings = daemonSettings;
  }

  /**
   * Joins under the URL of its API, and leads if nobody does. A failure is written for the user.
   */
  public void join(String url) throws IOException {
    name = url;
    TakeoverWarmUp.run(daemonSettings);
    try {
      election =
          Election.join(
              settings.etcd(),
              new Election.Candidate(url, "--encap " + daemonSettings.encap(), settings.lease()));
      replica = election.replicate();
    } catch (StoreException e) {
      throw new IOException(e.getMessage(), e);
    }
    // On a busy machine the first lease may lapse, and a refusal to lead must still stop the start.
    long deadline = System.nanoTime() + patience().toNanos();
    follow();
    while (aboutToLead() && System.nanoTime() - deadline < 0) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(POLL_MS));
      follow();
    }
    Periodic.schedule(thread, POLL_MS, POLL_MS, this::tryFollow);
  }

  private boolean aboutToLead() {
    ClusterSnapshot now = standing();
    return leadership == null && (now.term() != null || now.leader() == null);
  }

  private ClusterSnapshot standing() {
    Election joined = election;
    return joined == null ? ClusterSnapshot.UNKNOWN : joined.standing();
  }

  private void tryFollow() {
    try {
      follow();
    } catch (IOException e) {
      LOG.error("cluster: {}", unfit);
    }
  }

  private void follow() throws IOException {
    Leadership current = leadership;
    if (current != null && current.term().ended()) {
      LOG.warn("cluster: this member no longer leads: {}", current.term().ending());
      stepDown();
    }
    ClusterSnapshot now = standing();
    LeaderTerm term = now.term();
    if (leadership == null && term != null && term.confirmed()) {
      takeOver(term);
    }
    announce(now);
  }

  private void takeOver(LeaderTerm term) throws IOException {
    try {
      Store store = term.openStore(Objects.requireNonNull(replica));
      Path folder = settings.formerData();
      if (folder != null && EmbeddedStore.existsIn(folder) && store.keys("").isEmpty()) {
        throw new IOException(
            "etcd holds nothing, but "
                + folder
                + " has a store; move it with steer migrate, or leave out --data to start with no"
                + " policy");
      }
      daemonSettings.openflow().claimUnder(term);
      Daemon daemon = Daemon.start(store, daemonSettings);
      leadership = new Leadership(term, store, daemon);
      unfit = null;
      daemon.events().note("cluster", name, name + " leads, as generation " + term.generation());
    } catch (IOException | RuntimeException e) {
      unfit = "this member cannot lead: " + Failures.cause(e);
      Objects.requireNonNull(election).abstain(AFTER_FAILURE);
      term.end(Failures.cause(e));
      throw new IOException(Failures.cause(e), e);
    }
  }

  private void stepDown() {
    Leadership current = leadership;
    leadership = null;
    if (current != null) {
      steppingDown.run();
      current.daemon().close();
      current.store().close();
    }
  }

  private void announce(ClusterSnapshot now) {
    Leadership current = leadership;
    EventLog events = current == null ? new EventLog() : current.daemon().events();
    if (now.trouble() != null && told.trouble() == null) {
      events.warn("cluster", name, now.trouble() + "; changes are refused until it is back");
    } else if (now.trouble() == null && told.trouble() != null) {
      events.note("cluster", name, "etcd answers again");
    }
    if (now.generation() != told.generation() && now.term() == null && now.leader() != null) {
      events.note("cluster", name, "standing by for " + now.leader());
    }
    told = now;
  }

  @Override
  public ClusterView view() {
    ClusterSnapshot now = standing();
    String trouble = now.trouble() == null && now.leader() == null ? unfit : now.trouble();
    return new ClusterView("etcd", name, now.leader(), now.generation(), now.members(), trouble);
  }

  /**
   * A leader that cannot reach etcd goes on answering, but for changes. One that has merely been
   * paused first asks etcd.
   */
  @Override
  public @Nullable Control leading() {
    Leadership current = leadership;
    return current != null
            && !current.term().ended()
            && (current.term().confirmed() || standing().trouble() != null)
        ? current.daemon().control()
        : null;
  }

  @Override
  public synchronized @Nullable StoredQueries stored() {
    Replica following = replica;
    Store copy = following == null ? null : following.latest();
    if (copy == null) {
      return null;
    }
    ReplicaQueries latest = records.get();
    if (latest == null || !latest.reads(copy)) {
      latest = new ReplicaQueries(copy, reader);
      records = new SoftReference<>(latest);
    }
    return latest;
  }

  @Override
  public void onStepDown(Runnable task) {
    steppingDown = task;
  }

  @Override
  public Duration patience() {
    return settings.lease().plus(TAKEOVER);
  }

  @Override
  public @Nullable SSLContext trust() {
    return settings.trust();
  }

  /** Hands the leadership on at once. */
  @Override
  public void close() {
    MoreExecutors.shutdownAndAwaitTermination(thread, TAKEOVER);
    stepDown();
    reader.shutdownNow();
    Replica following = replica;
    if (following != null) {
      following.close();
    }
    Election joined = election;
    if (joined != null) {
      joined.close();
    }
  }
}
