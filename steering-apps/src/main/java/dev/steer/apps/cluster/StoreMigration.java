package dev.steer.apps.cluster;

import com.google.common.collect.Maps;
import dev.steer.apps.archive.StateStore;
import dev.steer.core.cluster.ClusterSnapshot;
import dev.steer.core.cluster.Election;
import dev.steer.core.cluster.EtcdSettings;
import dev.steer.core.cluster.LeaderTerm;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Set;

/** Copies all state from one store to another, holding both as a daemon would. */
public final class StoreMigration implements AutoCloseable {
  private static final String NAME = "steer-migrate";
  private static final Duration LEASE = Duration.ofSeconds(15);

  private final Deque<Runnable> closers = new ArrayDeque<>();

  /** What was copied. */
  public record Result(long version, int keys, long bytes) {}

  public Store open(Path folder) {
    Store store = EmbeddedStore.open(folder);
    closers.push(store::close);
    return store;
  }

  public Store open(EtcdSettings etcd) {
    Election election = Election.join(etcd, new Election.Candidate(NAME, "", LEASE));
    closers.push(election::close);
    ClusterSnapshot standing = election.standing();
    LeaderTerm term = standing.term();
    if (term == null || !standing.members().equals(List.of(NAME))) {
      List<String> others = standing.members().stream().filter(it -> !it.equals(NAME)).toList();
      throw new StoreException(
          "the store in etcd is in use by %s; stop every daemon first"
              .formatted(others.isEmpty() ? "another migration" : String.join(", ", others)));
    }
    return term.openStore();
  }

  /** Checks that a daemon could start from the store, and returns its version. */
  public static long verify(Store source) {
    if (source.keys("").isEmpty()) {
      throw new StoreException("the source holds no state; nothing was changed");
    }
    return new StateStore(source).load().inForce().version();
  }

  /** One write, so the target has all of it or none. Values are read as they are needed. */
  public static Result copy(Store source, long version, Store target, boolean replace) {
    Set<String> old = target.keys("");
    if (!old.isEmpty() && !replace) {
      throw new StoreException("the target already holds state; --replace discards that");
    }
    Set<String> keys = source.keys("");
    target.write(Maps.asMap(keys, key -> source.get(key).orElseThrow()), old);
    long bytes = 0;
    for (String key : keys) {
      byte[] value = source.get(key).orElseThrow();
      if (!Arrays.equals(value, target.get(key).orElse(null))) {
        throw new StoreException("the copy of " + key + " differs; keep using the source");
      }
      bytes += value.length;
    }
    return new Result(version, keys.size(), bytes);
  }

  @Override
  public void close() {
    closers.forEach(Runnable::run);
  }
}
