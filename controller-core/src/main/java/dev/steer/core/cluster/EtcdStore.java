package dev.steer.core.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.steer.core.cluster.Manifest.Blob;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.op.Cmp;
import io.etcd.jetcd.op.CmpTarget;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.DeleteOption;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The leader's store in etcd, which limits both a request's size and its number of operations. So a
 * write adds new blobs and a new {@link Manifest}, in as many transactions as that takes, and then
 * points the key {@code head} at the manifest. That one put makes it all count. Every transaction
 * fails unless this member still leads.
 */
final class EtcdStore implements Store {
  private static final int PIECE_BYTES = 512 << 10;
  private static final int BATCH_OPERATIONS = 100;
  private static final int CACHE_BYTES = 16 << 20;
  private static final Duration ATTEMPT = Duration.ofSeconds(2);
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private final Etcd etcd;
  private final LeaderTerm term;
  private final @Nullable Replica replica;
  private final RandomGenerator random = new SecureRandom();
  private final Cache<Blob, byte[]> cache =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumWeight(CACHE_BYTES)
          .<Blob, byte[]>weigher((blob, packed) -> packed.length)
          .build();
  private volatile Manifest manifest = new Manifest(new TreeMap<>());
  private @Nullable Blob head;
  private long headRevision;

  /** The pieces that nothing refers to. They go with the next write that succeeds. */
  private final Set<ByteSequence> garbage = new HashSet<>();

  EtcdStore(Etcd etcd, LeaderTerm term, @Nullable Replica replica) {
    this.replica = replica;
    this.etcd = etcd;
    this.term = term;
    List<KeyValue> found = read(etcd.key("head"), GetOption.DEFAULT);
    GetOption names = GetOption.builder().isPrefix(true).withKeysOnly(true).build();
    read(etcd.key(Blob.PREFIX), names).forEach(piece -> garbage.add(piece.getKey()));
    if (found.isEmpty()) {
      if (!garbage.isEmpty()) {
        throw Manifest.damaged("its key head");
      }
      // Written before any blob, so that blobs without a head always mean damage.
      new Batch().commit(null);
      return;
    }
    headRevision = found.get(0).getModRevision();
    head = Manifest.parseHead(found.get(0).getValue().toString(UTF_8));
    if (head != null) {
      try {
        manifest = Manifest.decode(load(head));
      } catch (IOException e) {
        throw Manifest.damaged("its list of keys");
      }
      checkPieces(head);
    }
  }

  private void checkPieces(Blob list) {
    if (!pieces(list).allMatch(garbage::remove)) {
      throw Manifest.damaged("its list of keys");
    }
    manifest
        .entries()
        .forEach(
            (key, blob) -> {
              if (!pieces(blob).allMatch(garbage::remove)) {
                throw Manifest.damaged(key);
              }
            });
  }

  @Override
  public Optional<byte[]> get(String key) {
    while (true) {
      Blob blob = manifest.entries().get(key);
      try {
        return blob == null ? Optional.empty() : Optional.of(load(blob));
      } catch (IOException e) {
        // A write may have replaced the value meanwhile.
        synchronized (this) {
          if (Objects.equals(blob, manifest.entries().get(key))) {
            term.checkWritable();
            throw Manifest.damaged(key);
          }
        }
      }
    }
  }

  @Override
  public Set<String> keys(String prefix) {
    return manifest.keys(prefix);
  }

  @Override
  public synchronized void write(Map<String, byte[]> puts, Set<String> deletes) {
    term.checkWritable();
    NavigableMap<String, Blob> entries = new TreeMap<>(manifest.entries());
    List<@Nullable Blob> replaced = new ArrayList<>();
    replaced.add(head);
    deletes.forEach(key -> replaced.add(entries.remove(key)));
    Batch batch = new Batch();
    try {
      puts.forEach((key, value) -> replaced.add(entries.put(key, batch.put(value))));
      Manifest next = new Manifest(entries);
      Blob list = batch.put(next.encode());
      replaced.stream().filter(Objects::nonNull).flatMap(this::pieces).forEach(batch.unused::add);
      batch.commit(list);
      head = list;
      manifest = next;
    } catch (Etcd.Full e) {
      batch.takeBack();
      throw e;
    }
    replaced.stream().filter(Objects::nonNull).forEach(cache::invalidate);
  }

  /** The connection belongs to the election. */
  @Override
  public void close() {
    cache.invalidateAll();
  }

  private Stream<ByteSequence> pieces(Blob blob) {
    return Stream.iterate(0, i -> i < blob.pieces(), i -> i + 1).map(i -> etcd.key(blob.key(i)));
  }

  private byte[] load(Blob blob) throws IOException {
    byte[] packed = cache.getIfPresent(blob);
    if (packed == null && replica != null) {
      packed = replica.packed(blob);
    }
    if (packed == null) {
      ByteArrayOutputStream joined = new ByteArrayOutputStream();
      pieces(blob)
          .map(key -> read(key, GetOption.DEFAULT))
          .takeWhile(found -> !found.isEmpty())
          .forEach(found -> joined.writeBytes(found.get(0).getValue().getBytes()));
      packed = joined.toByteArray();
    }
    byte[] value = Manifest.unpack(packed);
    cache.put(blob, packed);
    return value;
  }

  private List<KeyValue> read(ByteSequence key, GetOption option) {
    return etcd.call(ATTEMPT, PATIENCE, client -> client.getKVClient().get(key, option)).getKvs();
  }

  /** The transactions of one write. A small write is a single one. */
  private final class Batch {
    final Set<ByteSequence> unused = new HashSet<>(garbage);
    private final List<Op> operations = new ArrayList<>();
    private final List<ByteSequence> added = new ArrayList<>();
    private int bytes;

    Blob put(byte[] value) {
      byte[] packed = Manifest.pack(value);
      Blob blob = new Blob(random.nextLong(), (packed.length + PIECE_BYTES - 1) / PIECE_BYTES);
      cache.put(blob, packed);
      for (int i = 0; i < blob.pieces(); i++) {
        int end = Math.min(packed.length, (i + 1) * PIECE_BYTES);
        ByteSequence key = etcd.key(blob.key(i));
        ByteSequence piece = ByteSequence.from(Arrays.copyOfRange(packed, i * PIECE_BYTES, end));
        garbage.add(key);
        added.add(key);
        operations.add(Op.put(key, piece, PutOption.DEFAULT));
        bytes += piece.size();
        if (bytes >= PIECE_BYTES || operations.size() == BATCH_OPERATIONS) {
          send(null);
        }
      }
      return blob;
    }

    void commit(@Nullable Blob list) {
      ByteSequence value = Etcd.bytes(Manifest.formatHead(list));
      operations.add(Op.put(etcd.key("head"), value, PutOption.DEFAULT));
      List<ByteSequence> deleted = discard(unused);
      try {
        headRevision = moveHead(value);
      } catch (Etcd.Full e) {
        // The outcome is known, so this member can go on leading. No other could take over.
        throw e;
      } catch (StoreException e) {
        term.spend(String.valueOf(e.getMessage()));
        throw e;
      }
      garbage.clear();
      garbage.addAll(unused);
      deleted.forEach(garbage::remove);
      try {
        while (!garbage.isEmpty()) {
          deleted = discard(garbage);
          send(null);
          deleted.forEach(garbage::remove);
        }
      } catch (StoreException e) {
        // The write stands, and a later one clears up.
      }
    }

    private long moveHead(ByteSequence value) {
      try {
        return send(value);
      } catch (Etcd.Full e) {
        return read(etcd.key("head"), GetOption.DEFAULT).stream()
            .filter(found -> found.getValue().equals(value))
            .findAny()
            .orElseThrow(() -> e)
            .getModRevision();
      }
    }

    /** Frees the room of a write that did not fit, which no later write could. */
    void takeBack() {
      for (ByteSequence key : added) {
        etcd.call(ATTEMPT, PATIENCE, client -> client.getKVClient().delete(key));
        garbage.remove(key);
      }
    }

    /** Fills the transaction up with deletions, and says which. */
    private List<ByteSequence> discard(Set<ByteSequence> keys) {
      List<ByteSequence> chosen =
          keys.stream().limit(BATCH_OPERATIONS - operations.size()).toList();
      chosen.forEach(key -> operations.add(Op.delete(key, DeleteOption.DEFAULT)));
      return chosen;
    }

    /**
     * Returns the transaction's revision. One that is repeated after it has moved the head fails
     * its comparison, and is recognized by the head's value.
     */
    private long send(@Nullable ByteSequence newHead) {
      Op[] all = operations.toArray(Op[]::new);
      operations.clear();
      bytes = 0;
      ByteSequence key = etcd.key("head");
      Cmp leading =
          new Cmp(
              etcd.key(Election.LEADER), Cmp.Op.EQUAL, CmpTarget.createRevision(term.revision()));
      Cmp unchanged = new Cmp(key, Cmp.Op.EQUAL, CmpTarget.modRevision(headRevision));
      var answer =
          etcd.call(
              ATTEMPT,
              PATIENCE,
              client ->
                  client
                      .getKVClient()
                      .txn()
                      .If(leading, unchanged)
                      .Then(all)
                      .Else(Op.get(key, GetOption.DEFAULT))
                      .commit());
      if (answer.isSucceeded()) {
        return answer.getHeader().getRevision();
      }
      for (KeyValue found : answer.getGetResponses().get(0).getKvs()) {
        if (found.getValue().equals(newHead)) {
          return found.getModRevision();
        }
      }
      term.end("etcd refused a write, because the leadership has passed on");
      throw new StoreException("this member no longer leads");
    }
  }
}
