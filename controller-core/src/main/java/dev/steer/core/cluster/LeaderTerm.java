package dev.steer.core.cluster;

import dev.steer.core.connection.LeaderLease;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import org.jspecify.annotations.Nullable;

/** One member's time as the leader. Any thread may call it. */
public final class LeaderTerm implements LeaderLease {
  private final Etcd etcd;
  private final long generation;
  private final long revision;
  private volatile long confirmedUntil = System.nanoTime();
  private volatile @Nullable String doubt;
  private volatile @Nullable String ending;
  private volatile boolean spent;

  /** The revision is that at which etcd made this member the leader. */
  LeaderTerm(Etcd etcd, long generation, long revision) {
    this.etcd = etcd;
    this.generation = generation;
    this.revision = revision;
  }

  /** Reads the store, which takes this leader's writes until there is another. */
  public Store openStore() {
    return new EtcdStore(etcd, this, null);
  }

  /** The same, taking from a replica the values that it has. */
  public Store openStore(Replica replica) {
    return new EtcdStore(etcd, this, replica);
  }

  @Override
  public long generation() {
    return generation;
  }

  @Override
  public boolean confirmed() {
    return ending == null && System.nanoTime() - confirmedUntil < 0;
  }

  @Override
  public boolean ended() {
    return ending != null;
  }

  @Override
  public void challenged() {
    if (!confirmed()) {
      end("a switch obeys a newer leader");
    }
  }

  /** Gives the leadership up. The first reason stands. */
  public synchronized void end(String reason) {
    if (ending == null) {
      ending = reason;
    }
  }

  /** Why it is over, if it is. */
  public @Nullable String ending() {
    return ending;
  }

  long revision() {
    return revision;
  }

  /** etcd has renewed the lease, which therefore lasts until then by this machine's clock. */
  void confirm(long untilNanos) {
    if (spent) {
      end("it is unknown whether a write reached etcd, so the store must be read afresh");
    }
    confirmedUntil = untilNanos;
    doubt = null;
  }

  /** etcd has not answered. */
  void doubt(String trouble) {
    doubt = trouble;
  }

  /** A write may or may not have been made. No other follows; the term ends when etcd is back. */
  void spend(String trouble) {
    doubt = trouble;
    spent = true;
  }

  /** Refuses at once a write that could only time out. */
  void checkWritable() {
    String trouble = doubt;
    if (ending != null) {
      throw new StoreException("this member no longer leads: " + ending);
    }
    if (trouble != null || spent) {
      throw new StoreException(trouble == null ? "a new leader is being chosen" : trouble);
    }
  }
}
