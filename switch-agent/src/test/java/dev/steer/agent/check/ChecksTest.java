package dev.steer.agent.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks against misbehaving servers. The network tests run them against real ones. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ChecksTest {
  private static final String LOCAL = "127.0.0.1";
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final Duration AMPLE = Duration.ofSeconds(20);
  private static final Duration BRIEF = Duration.ofMillis(300);

  /** Answers one request with the head, then repeats the tail until the client hangs up. */
  private static CheckResult http(
      String head, String tail, int pauseMs, Integer status, String body, Duration timeout)
      throws Exception {
    try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK)) {
      CompletableFuture<CheckResult> outcome =
          CompletableFuture.supplyAsync(
              () -> Checks.http(LOCAL, server.getLocalPort(), null, status, body).run(timeout));
      try (Socket client = server.accept()) {
        new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8))
            .lines()
            .anyMatch(String::isEmpty);
        OutputStream out = client.getOutputStream();
        out.write(head.getBytes(UTF_8));
        while (!tail.isEmpty() && !outcome.isDone()) {
          out.write(tail.getBytes(UTF_8));
          Thread.sleep(pauseMs);
        }
      } catch (IOException e) {
        // The client has seen enough.
      }
      return outcome.get();
    }
  }

  private static CheckResult http(String answer, Integer status, String body) throws Exception {
    return http(answer, "", 0, status, body, AMPLE);
  }

  @Test
  void httpJudgesStatusAndBody() throws Exception {
    assertThat(http("HTTP/1.0 204 None\r\n\r\n", null, null)).isEqualTo(CheckResult.UP);
    assertThat(http("HTTP/1.0 200 OK\r\n\r\nall güt", null, "güt")).isEqualTo(CheckResult.UP);
    assertThat(http("HTTP/1.0 403 No\r\n\r\ndenied", 403, "denied")).isEqualTo(CheckResult.UP);
    assertThat(http("HTTP/1.0 200 OK\r\n\r\nsick", null, "well").cause()).contains("\"well\"");
    assertThat(http("HTTP/1.0 200 OK\r\n\r\n", 204, null).cause())
        .isEqualTo("status 200, expected 204");
    assertThat(http("SSH-2.0-OpenSSH\r\n", null, null).up()).isFalse();
  }

  @Test
  void httpFollowsNoRedirect() throws Exception {
    assertThat(http("HTTP/1.0 302 Found\r\nLocation: /other\r\n\r\n", null, null).cause())
        .isEqualTo("status 302, expected 2xx");
  }

  @Test
  void httpGivesUpOnAnEndlessBody() throws Exception {
    assertThat(http("HTTP/1.0 200 OK\r\n\r\n", "x".repeat(5000), 0, null, "well", AMPLE).cause())
        .startsWith("the body does not contain");
  }

  @ParameterizedTest
  @ValueSource(strings = {"HTTP/1.0 200 OK\r\nSlow: ", "HTTP/1.0 200 OK\r\n\r\n"})
  void httpGivesUpOnADrippingAnswer(String head) throws Exception {
    assertThat(http(head, "x", 20, null, "well", BRIEF).cause())
        .isEqualTo("no answer within 300 ms");
  }

  @Test
  void tcpNeedsAListener() throws IOException {
    Check check;
    try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK)) {
      check = Checks.tcp(LOCAL, server.getLocalPort());
      assertThat(check.run(AMPLE)).isEqualTo(CheckResult.UP);
    }
    assertThat(check.run(AMPLE).cause()).containsIgnoringCase("refused");
  }

  @Test
  void snmpSurvivesMangledAnswersAndKeepsTheCommunityToItself() throws Exception {
    Random random = new Random(3);
    try (DatagramSocket server = new DatagramSocket(0, LOOPBACK)) {
      Check check = Checks.snmp(LOCAL, server.getLocalPort(), "s3cret", null, "never");
      for (int round = 0; round < 100; round++) {
        CompletableFuture<CheckResult> outcome =
            CompletableFuture.supplyAsync(() -> check.run(AMPLE));
        DatagramPacket packet = new DatagramPacket(new byte[500], 500);
        server.receive(packet);
        packet.getData()[random.nextInt(packet.getLength())] = (byte) random.nextInt();
        server.send(packet);
        assertThat(outcome.get().up()).isFalse();
        assertThat(outcome.get().cause() + check).doesNotContain("s3cret");
      }
      assertThat(check.run(BRIEF).cause()).isEqualTo("no answer within 300 ms");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "localhost", "10.1", "010.0.0.1", "1.2.3.256", "1::2::3", "-f"})
  void onlyAddressLiteralsAreAsked(String ip) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Checks.icmp(ip))
        .withMessageContaining("not an IPv4 or IPv6 address");
  }

  @ParameterizedTest
  @ValueSource(strings = {"health", "/a b", "/a\r\nHost: other"})
  void aPathCannotChangeTheRequest(String path) {
    assertThatIllegalArgumentException().isThrownBy(() -> Checks.http(LOCAL, 80, path, null, null));
  }

  @Test
  void aCauseIsOneShortLine() {
    assertThat(CheckResult.down("a\nb\u001b" + "c".repeat(999)).cause())
        .startsWith("a?b?")
        .hasSize(300);
  }
}
