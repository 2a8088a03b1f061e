package dev.steer.core.cluster;

import dev.steer.core.store.StoreException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** Says which blob holds each key's value. The key {@code head} says which blob holds this. */
record Manifest(NavigableMap<String, Blob> entries) {
  private static final int FORMAT = 2;
  private static final Pattern HEAD = Pattern.compile("(\\d{1,9}) (?:(\\w{16}) (\\d{1,9})|.*)");

  /** A compressed value that is never changed, in pieces of which each fits in a request. */
  record Blob(long id, int pieces) {
    static final String PREFIX = "blobs/";

    String key(int piece) {
      return PREFIX + "%016x/%d".formatted(id, piece);
    }
  }

  /** The keys that start with a prefix, in ascending order. */
  Set<String> keys(String prefix) {
    return entries.tailMap(prefix).keySet().stream()
        .takeWhile(key -> key.startsWith(prefix))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  byte[] encode() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      for (Map.Entry<String, Blob> entry : entries.entrySet()) {
        out.writeUTF(entry.getKey());
        out.writeLong(entry.getValue().id());
        out.writeInt(entry.getValue().pieces());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  static Manifest decode(byte[] bytes) throws IOException {
    NavigableMap<String, Blob> entries = new TreeMap<>();
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    while (in.available() > 0) {
      String key = in.readUTF();
      Blob blob = new Blob(in.readLong(), in.readInt());
      if (blob.pieces() < 1 || entries.put(key, blob) != null) {
        throw new IOException("a key is listed twice, or with no value");
      }
    }
    return new Manifest(entries);
  }

  static @Nullable Blob parseHead(String text) {
    if (text.equals(formatHead(null)) || text.equals("1 empty")) {
      return null;
    }
    Matcher parts = HEAD.matcher(text);
    if (parts.matches() && Integer.parseInt(parts.group(1)) > FORMAT) {
      throw new StoreException("the store in etcd was written by a newer steer; upgrade this one");
    }
    if (!parts.matches() || parts.group(2) == null || !parts.group(2).matches("[0-9a-f]+")) {
      throw damaged("its key head");
    }
    return new Blob(Long.parseUnsignedLong(parts.group(2), 16), Integer.parseInt(parts.group(3)));
  }

  static String formatHead(@Nullable Blob list) {
    return FORMAT + (list == null ? " empty" : " %016x %d".formatted(list.id(), list.pieces()));
  }

  /** gzip's checksum shows a piece that is missing or changed. */
  static byte[] unpack(byte[] packed) throws IOException {
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed))) {
      return in.readAllBytes();
    }
  }

  static byte[] pack(byte[] value) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return packed.toByteArray();
  }

  static StoreException damaged(String what) {
    return new StoreException(
        "the store in etcd is damaged: "
            + what
            + " is missing or unreadable; restore etcd from a snapshot. The switches have been left"
            + " as they are");
  }
}
