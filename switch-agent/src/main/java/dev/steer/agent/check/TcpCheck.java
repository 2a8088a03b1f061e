package dev.steer.agent.check;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.time.Duration;

/** Passes when the box accepts a TCP connection. */
record TcpCheck(InetSocketAddress address) implements Check {
  @Override
  public CheckResult run(Duration timeout) {
    try (Socket socket = new Socket(Proxy.NO_PROXY)) {
      socket.connect(address, (int) timeout.toMillis());
      return CheckResult.UP;
    } catch (IOException e) {
      return CheckResult.failed(e, timeout);
    }
  }
}
