package dev.steer.apps.http;

import dev.steer.apps.http.model.HttpProblem;
import dev.steer.policy.format.DocumentReader;
import io.netty.handler.codec.http.HttpResponseStatus;

/** How much of the heap the clients may take up, together. Confined to the API's I/O thread. */
final class RequestMemoryLimit {
  /** Reading a document takes many times its size. */
  private static final int HEAP_PER_BODY_BYTE = 60;

  private static final int HEAP_PER_CONNECTION = 128 << 10;

  /** A body this small is always taken, so that uploads hold up no heartbeat. */
  private static final int SMALL_BODY = 4 << 10;

  private final long heap;
  private final long largestBody;
  private int connections;
  private long held;

  RequestMemoryLimit(long heap) {
    this.heap = heap;
    this.largestBody = Math.min(DocumentReader.MAX_BYTES, heap / HEAP_PER_BODY_BYTE);
  }

  /** Counts a connection, and says whether there is room for it. */
  boolean connect() {
    return ++connections <= heap / HEAP_PER_CONNECTION;
  }

  void disconnect() {
    connections--;
  }

  /** Throws a {@link HttpProblem} if a body could never be taken. */
  void checkSize(long bytes) {
    if (bytes > largestBody) {
      String limit = (DocumentReader.MAX_BYTES >> 20) + " MiB";
      throw new HttpProblem(
          HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
          bytes > DocumentReader.MAX_BYTES
              ? "the body is larger than the limit of " + limit
              : "the body is larger than the %d KiB that the daemon's heap of %d MiB has room for; STEER_JAVA_OPTS=-Xmx2g allows the full %s"
                  .formatted(largestBody >> 10, heap >> 20, limit));
    }
  }

  /** Lets a body grow from one size to another, or throws a {@link HttpProblem}. */
  void grow(long from, long to) {
    checkSize(to);
    long more = counted(to) - counted(from);
    if (more > 0 && held + more > 2 * largestBody) {
      throw new HttpProblem(
              HttpResponseStatus.SERVICE_UNAVAILABLE,
              "the daemon is busy with other large requests; try again")
          .withHeader("Retry-After", "1");
    }
    held += more;
  }

  void release(long size) {
    held -= counted(size);
  }

  private static long counted(long size) {
    return Math.max(0, size - SMALL_BODY);
  }
}
