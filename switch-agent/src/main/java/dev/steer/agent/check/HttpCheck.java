package dev.steer.agent.check;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Passes when a GET on a new connection gets the expected status and body. Redirects are not
 * followed, and only the start of the body is read.
 *
 * @param expectStatus null for any 2xx status
 * @param expectBody text that the body must contain, or null
 */
record HttpCheck(URI uri, @Nullable Integer expectStatus, @Nullable String expectBody)
    implements Check {
  static final int LONGEST_BODY = 64 * 1024;

  private static final long HANG_UP_AGAIN_MS = 100;

  @Override
  public CheckResult run(Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    CompletableFuture<Boolean> finished = new CompletableFuture<>();
    try {
      HttpURLConnection http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
      http.setInstanceFollowRedirects(false);
      http.setConnectTimeout((int) timeout.toMillis());
      http.setReadTimeout((int) timeout.toMillis());
      http.setRequestProperty("Connection", "close");
      http.setRequestProperty("User-Agent", "steer-health");
      // The read timeout alone would let a server that drips its headers hold this thread.
      hangUp(http, finished, timeout.toMillis());
      CheckResult outcome = judge(http, deadline);
      return System.nanoTime() - deadline < 0 ? outcome : CheckResult.silent(timeout);
    } catch (IOException e) {
      return System.nanoTime() - deadline < 0
          ? CheckResult.failed(e, timeout)
          : CheckResult.silent(timeout);
    } catch (RuntimeException e) {
      // A connection that another thread closes may fail in any way.
      if (System.nanoTime() - deadline < 0) {
        throw e;
      }
      return CheckResult.silent(timeout);
    } finally {
      finished.complete(true);
    }
  }

  /** Goes on trying until the check has finished, since it may not have connected yet. */
  private static void hangUp(HttpURLConnection http, CompletableFuture<Boolean> finished, long ms) {
    finished
        .copy()
        .completeOnTimeout(false, ms, TimeUnit.MILLISECONDS)
        .thenAcceptAsync(
            done -> {
              if (!done) {
                hangUp(http, finished, HANG_UP_AGAIN_MS);
              }
              http.disconnect();
            });
  }

  private CheckResult judge(HttpURLConnection http, long deadline) throws IOException {
    int status = http.getResponseCode();
    if (status < 0) {
      return CheckResult.down("the answer is not HTTP");
    }
    if (expectStatus == null ? status / 100 != 2 : status != expectStatus) {
      return CheckResult.down(
          "status " + status + ", expected " + (expectStatus == null ? "2xx" : expectStatus));
    }
    if (expectBody == null) {
      return CheckResult.UP;
    }
    InputStream body = status < 400 ? http.getInputStream() : http.getErrorStream();
    return body != null && contains(body, expectBody, deadline)
        ? CheckResult.UP
        : CheckResult.down("the body does not contain \"" + expectBody + "\"");
  }

  private static boolean contains(InputStream body, String text, long deadline) throws IOException {
    ByteArrayOutputStream start = new ByteArrayOutputStream();
    byte[] chunk = new byte[8192];
    while (!start.toString(UTF_8).contains(text)) {
      if (System.nanoTime() - deadline >= 0) {
        throw new SocketTimeoutException();
      }
      int read = body.read(chunk, 0, Math.min(chunk.length, LONGEST_BODY - start.size()));
      if (read <= 0) {
        return false;
      }
      start.write(chunk, 0, read);
    }
    return true;
  }
}
