package dev.steer.core.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.steer.core.cluster.Manifest.Blob;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Periodic;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.options.GetOption;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A member's own copy of the store in etcd, for when neither etcd nor a leader answers. It follows
 * by reads that need no quorum, and is always the store as some one write left it.
 */
public final class Replica implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
  private static final long POLL_MS = 250;
  private static final Duration ATTEMPT = Duration.ofSeconds(2);
  private static final GetOption LOCAL = GetOption.builder().withSerializable(true).build();

  /** Of keys that differ only after their last slash, the last are kept, up to about this much. */
  static final int FOLDER_BYTES = 16 << 20;

  private final Etcd etcd;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setNameFormat("replica").setDaemon(true).build());

  /** Outlasts a round that a write cuts short, so that a large value is fetched only once. */
  private final Map<Blob, byte[]> fetched = new HashMap<>();

  private volatile @Nullable Copy copy;
  private long revision;

  Replica(Etcd etcd) {
    this.etcd = etcd;
  }

  void start() {
    Periodic.schedule(thread, 0, POLL_MS, this::tryFollow);
  }

  /** The latest copy, which never changes and takes no writes. Null until there is one. */
  public @Nullable Store latest() {
    return copy;
  }

  /** A blob's bytes, if they are here. */
  byte @Nullable [] packed(Blob blob) {
    Copy now = copy;
    return now == null ? null : now.blobs.get(blob);
  }

  private void tryFollow() {
    try {
      follow();
    } catch (IOException | StoreException e) {
      LOG.debug("the copy of the store is behind: {}", e.getMessage());
    }
  }

  void follow() throws IOException {
    List<KeyValue> found = read("head", LOCAL);
    if (!found.isEmpty() && found.get(0).getModRevision() < revision) {
      // Either that member of etcd lags, or etcd has been restored from a snapshot.
      found = read("head", GetOption.DEFAULT);
    }
    if (found.isEmpty() || found.get(0).getModRevision() == revision) {
      return;
    }
    Blob list = Manifest.parseHead(found.get(0).getValue().toString(UTF_8));
    copy = list == null ? null : copyOf(Manifest.decode(Manifest.unpack(fetch(list))));
    revision = found.get(0).getModRevision();
  }

  private Copy copyOf(Manifest manifest) throws IOException {
    fetched.keySet().retainAll(Set.copyOf(manifest.entries().values()));
    Map<Blob, byte[]> blobs = new HashMap<>();
    Map<String, Integer> used = new HashMap<>();
    for (Map.Entry<String, Blob> entry : manifest.entries().descendingMap().entrySet()) {
      String folder = entry.getKey().substring(0, entry.getKey().lastIndexOf('/') + 1);
      if (used.getOrDefault(folder, 0) < FOLDER_BYTES) {
        byte[] packed = fetched.get(entry.getValue());
        if (packed == null) {
          packed = fetch(entry.getValue());
          Manifest.unpack(packed);
          fetched.put(entry.getValue(), packed);
        }
        blobs.put(entry.getValue(), packed);
        used.merge(folder, packed.length, Integer::sum);
      }
    }
    fetched.keySet().retainAll(blobs.keySet());
    return new Copy(manifest, blobs);
  }

  private byte[] fetch(Blob blob) throws IOException {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    for (int piece = 0; piece < blob.pieces(); piece++) {
      List<KeyValue> found = read(blob.key(piece), LOCAL);
      if (found.isEmpty()) {
        throw new IOException("a later write has replaced it");
      }
      joined.writeBytes(found.get(0).getValue().getBytes());
    }
    return joined.toByteArray();
  }

  private List<KeyValue> read(String key, GetOption option) {
    return etcd.call(ATTEMPT, ATTEMPT, client -> client.getKVClient().get(etcd.key(key), option))
        .getKvs();
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private final class Copy implements Store {
    private final Manifest manifest;
    private final Map<Blob, byte[]> blobs;

    Copy(Manifest manifest, Map<Blob, byte[]> blobs) {
      this.manifest = manifest;
      this.blobs = blobs;
    }

    @Override
    public Optional<byte[]> get(String key) {
      Blob blob = manifest.entries().get(key);
      if (blob == null) {
        return Optional.empty();
      }
      try {
        byte[] packed = blobs.get(blob);
        return Optional.of(Manifest.unpack(packed == null ? fetch(blob) : packed));
      } catch (IOException e) {
        throw new StoreException(key + " cannot be read from etcd: " + e.getMessage(), e);
      }
    }

    @Override
    public Set<String> keys(String prefix) {
      return manifest.keys(prefix);
    }

    @Override
    public void write(Map<String, byte[]> puts, Set<String> deletes) {
      throw new StoreException("this member does not lead");
    }

    /** It holds nothing but memory. */
    @Override
    public void close() {}
  }
}
