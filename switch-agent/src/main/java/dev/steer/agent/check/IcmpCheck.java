package dev.steer.agent.check;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Passes when the box answers an echo request. Without the right to open raw sockets the JDK
 * quietly tries TCP port 7 instead, so such a process runs the system's {@code ping}.
 */
record IcmpCheck(InetAddress address, boolean rawSockets) implements Check {
  private static final int CAP_NET_RAW = 13;
  private static final boolean RAW_SOCKETS = mayOpenRawSockets();

  IcmpCheck(InetAddress address) {
    this(address, RAW_SOCKETS);
  }

  @Override
  public CheckResult run(Duration timeout) {
    try {
      boolean answered = rawSockets ? address.isReachable((int) timeout.toMillis()) : ping(timeout);
      return answered ? CheckResult.UP : CheckResult.down("no echo reply");
    } catch (IOException e) {
      return CheckResult.failed(e, timeout);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return CheckResult.down("interrupted");
    }
  }

  private boolean ping(Duration timeout) throws IOException, InterruptedException {
    Process ping =
        new ProcessBuilder("ping", "-n", "-q", "-c", "1", address.getHostAddress())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      return ping.waitFor(timeout.toMillis(), TimeUnit.MILLISECONDS) && ping.exitValue() == 0;
    } finally {
      ping.destroyForcibly();
    }
  }

  private static boolean mayOpenRawSockets() {
    try {
      return Files.readAllLines(Path.of("/proc/self/status")).stream()
          .filter(line -> line.startsWith("CapEff:"))
          .map(line -> Long.parseUnsignedLong(line.substring("CapEff:".length()).strip(), 16))
          .anyMatch(capabilities -> (capabilities >> CAP_NET_RAW & 1) == 1);
    } catch (IOException e) {
      return false;
    }
  }
}
