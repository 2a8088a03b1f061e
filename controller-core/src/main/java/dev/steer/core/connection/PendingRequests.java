package dev.steer.core.connection;

import dev.steer.core.wire.Incoming;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The requests that a switch has yet to answer. Confined to the connection's Netty thread. */
final class PendingRequests {
  /** A run of transaction ids, of which the last is answered. */
  private static final class Pending {
    final CompletableFuture<SwitchConnection.Reply> future;
    final List<byte[]> parts = new ArrayList<>();
    final long first;
    final int work;
    SwitchConnection.@Nullable Refusal refusal;
    int ticks;
    long allowance;

    Pending(CompletableFuture<SwitchConnection.Reply> future, long first, int work) {
      this.future = future;
      this.first = first;
      this.work = work;
    }
  }

  private final TreeMap<Long, Pending> byLastId = new TreeMap<>();
  private final AtomicLong backlog;
  private long nextId = 1;

  /** The backlog is shared by all connections; it counts the flow-mods being worked on. */
  PendingRequests(AtomicLong backlog) {
    this.backlog = backlog;
  }

  /**
   * Gives that many messages their ids, by index. The future completes when the last is answered.
   */
  IntUnaryOperator add(int count, int work, CompletableFuture<SwitchConnection.Reply> future) {
    Pending pending = new Pending(future, nextId, work);
    nextId += count;
    byLastId.put(nextId - 1, pending);
    backlog.addAndGet(work);
    return index -> xid(pending.first + index);
  }

  /** Takes a reply or an error, and says whether it belongs to a request. */
  boolean answer(byte[] message) {
    int xid = Incoming.xid(message);
    if (xid >= 0) {
      return false;
    }
    long id = nextId - (xid(nextId) - xid & Integer.MAX_VALUE);
    Map.Entry<Long, Pending> entry = byLastId.ceilingEntry(id);
    if (entry == null || id < entry.getValue().first) {
      return false;
    }
    Pending pending = entry.getValue();
    boolean last = id == entry.getKey();
    if (message[1] == Incoming.ERROR) {
      if (pending.refusal == null) {
        pending.refusal =
            new SwitchConnection.Refusal((int) (id - pending.first), Incoming.error(message));
      }
    } else if (last) {
      pending.parts.add(message);
      pending.ticks = 0;
    }
    if (last && !Incoming.continues(message)) {
      byLastId.remove(id);
      backlog.addAndGet(-pending.work);
      pending.future.complete(new SwitchConnection.Reply(pending.parts, pending.refusal));
    }
    return true;
  }

  /**
   * Counts one more tick against the oldest request, and returns how many it has waited beyond the
   * greatest allowance that it has had.
   */
  long tick(long allowance) {
    if (byLastId.isEmpty()) {
      return 0;
    }
    Pending oldest = byLastId.firstEntry().getValue();
    oldest.allowance = Math.max(oldest.allowance, allowance);
    return ++oldest.ticks - oldest.allowance;
  }

  void failAll(SwitchException cause) {
    for (Pending pending : byLastId.values()) {
      backlog.addAndGet(-pending.work);
      pending.future.completeExceptionally(cause);
    }
    byLastId.clear();
  }

  /** The top bit sets requests apart from messages that expect no answer. */
  private static int xid(long id) {
    return (int) id | Integer.MIN_VALUE;
  }
}
