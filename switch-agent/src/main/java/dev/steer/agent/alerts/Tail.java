package dev.steer.agent.alerts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Consumer;

/** The lines that are added to one open file, whatever becomes of its name. */
final class Tail implements Closeable {
  /** A longer line is cut short here. Alerts that quote payloads can be large. */
  static final int MAX_LINE = 4 << 20;

  private static final int CHUNK = 1 << 16;
  private static final int LAST_BYTES = 1024;

  private final FileChannel file;
  private final ByteBuffer chunk = ByteBuffer.allocate(CHUNK);
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private long position;
  private boolean afterReturn;

  /** The bytes before the position. If they change, the file was emptied and has grown again. */
  private byte[] lastBytes = new byte[0];

  Tail(Path path) throws IOException {
    file = FileChannel.open(path);
  }

  /** Passes over the lines that are complete. One that is being written is still read. */
  void skipToEnd() throws IOException {
    position = file.size();
    while (position > 0) {
      byte[] bytes = before(position, CHUNK);
      int end = bytes.length;
      while (end > 0 && !endsLine(bytes[end - 1])) {
        end--;
      }
      position = bytes.length == 0 ? 0 : position - (bytes.length - end);
      if (end > 0) {
        break;
      }
    }
    lastBytes = before(position, LAST_BYTES);
  }

  /** Whether the file has been cut short, in which case reading starts again from its beginning. */
  boolean rewindIfTruncated() throws IOException {
    if (Arrays.equals(lastBytes, before(position, lastBytes.length))) {
      return false;
    }
    position = 0;
    lastBytes = new byte[0];
    line.reset();
    return true;
  }

  /** Passes on the lines that one read completes, and says whether there was anything to read. */
  boolean read(Consumer<String> lines) throws IOException {
    int count = file.read(chunk.clear(), position);
    if (count <= 0) {
      return false;
    }
    position += count;
    for (int i = 0; i < count; i++) {
      byte next = chunk.get(i);
      if (endsLine(next)) {
        if (!afterReturn || next == '\r') {
          flush(lines);
        }
        afterReturn = next == '\r';
      } else if (next != 0 && line.size() < MAX_LINE) {
        // Zeros are the hole left by a writer that did not notice a truncation, or half of UTF-16.
        line.write(next);
        afterReturn = false;
      }
    }
    int fresh = Math.min(count, LAST_BYTES);
    int kept = Math.min(lastBytes.length, LAST_BYTES - fresh);
    lastBytes = Arrays.copyOfRange(lastBytes, lastBytes.length - kept, lastBytes.length + fresh);
    chunk.get(count - fresh, lastBytes, kept, fresh);
    return true;
  }

  private static boolean endsLine(byte next) {
    return next == '\n' || next == '\r';
  }

  private void flush(Consumer<String> lines) {
    String text = line.toString(UTF_8);
    line.reset();
    int start = 0;
    // A byte order mark: UTF-8's, or UTF-16's, which does not decode.
    while (start < text.length()
        && (text.charAt(start) == 0xfeff || text.charAt(start) == 0xfffd)) {
      start++;
    }
    lines.accept(text.substring(start));
  }

  /** Up to so many bytes that end at an offset; fewer if the file is no longer that long. */
  private byte[] before(long end, int most) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate((int) Math.min(end, most));
    long start = end - bytes.capacity();
    int count = 1;
    while (bytes.hasRemaining() && count > 0) {
      count = file.read(bytes, start + bytes.position());
    }
    return Arrays.copyOf(bytes.array(), bytes.position());
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
