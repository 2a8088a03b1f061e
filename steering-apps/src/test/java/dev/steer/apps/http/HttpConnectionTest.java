package dev.steer.apps.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.steer.apps.http.auth.Tokens;
import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.routes.RouteTable;
import dev.steer.policy.format.DocumentReader;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.util.Iterator;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HttpConnectionTest extends ServedApi {
  @ParameterizedTest
  @CsvSource({
    "localhost:8080, 200",
    "127.0.0.1, 200",
    "[::1]:8080, 200",
    "other.example, 403",
    "localhost.other.example:8080, 403",
    "127.0.0.1.other.example, 403"
  })
  void onlyOurOwnHostNamesAreAnswered(String host, int status) throws IOException {
    assertThat(rest(open("GET /api/v1/status HTTP/1.1\nHost: " + host + "\nConnection: close\n\n")))
        .startsWith("HTTP/1.1 " + status);
  }

  @Test
  void aPageFromElsewhereChangesNothing() throws Exception {
    for (String origin : new String[] {"http://other.example", "null", "http://127.0.0.1:1"}) {
      assertThat(send("POST", "middleboxes/fw1/drain", "", "Origin", origin).statusCode())
          .isEqualTo(403);
    }
    assertThat(control.calls).isEmpty();
    assertThat(send("POST", "middleboxes/fw1/drain", "", "Origin", origin()).statusCode())
        .isEqualTo(200);
  }

  @Test
  void aTokenGuardsEveryRoute() throws Exception {
    server.close();
    server = ApiServer.start(new ApiServer.Settings(ANY_PORT, Tokens.of("sesame"), null), control);
    for (Route route : RouteTable.ALL) {
      HttpResponse<String> response =
          send(route.method().name(), route.path().replaceAll("[{}]", ""), "");
      assertThat(response.statusCode()).isEqualTo(401);
      assertThat(response.headers().firstValue("WWW-Authenticate")).isPresent();
    }
    for (String wrong : new String[] {"Bearer sesam", "Bearer sesame1", "Bearer", "sesame"}) {
      assertThat(get("status", "Authorization", wrong).statusCode()).isEqualTo(401);
    }
    assertThat(get("status", "Authorization", "bearer sesame").statusCode()).isEqualTo(200);
  }

  @Test
  void unusableAddressesAreRefusedInWords() {
    assertThatIOException()
        .isThrownBy(
            () ->
                ApiServer.start(
                    new ApiServer.Settings(
                        new InetSocketAddress("0.0.0.0", 0), Tokens.of(null), null),
                    control))
        .withMessageContaining("STEER_TOKEN");
    assertThatIOException()
        .isThrownBy(
            () ->
                ApiServer.start(
                    new ApiServer.Settings(server.boundAddress(), Tokens.of(null), null), control))
        .withMessageContaining("127.0.0.1:" + server.boundAddress().getPort());
    assertThat(control.listeners).hasSize(1);
  }

  @Test
  void anOversizedBodyIsRefusedBeforeItIsSent() throws IOException {
    String head = "PUT /api/v1/policy HTTP/1.1\nContent-Length: " + (DocumentReader.MAX_BYTES + 1);
    assertThat(rest(open(head + "\n\n"))).startsWith("HTTP/1.1 413").contains("32 MiB");
    assertThat(rest(open(head + "\nExpect: 100-continue\n\n"))).startsWith("HTTP/1.1 413");
  }

  @Test
  void aClientThatKeepsSendingStillHearsTheRefusal() throws IOException {
    Socket socket = open("PUT /api/v1/policy HTTP/1.1\nTransfer-Encoding: chunked\n\n");
    byte[] chunk = ("100000\r\n" + " ".repeat(1 << 20) + "\r\n").getBytes(UTF_8);
    OutputStream out = socket.getOutputStream();
    for (int i = 0; i < 40; i++) {
      out.write(chunk);
    }
    assertThat(rest(socket)).startsWith("HTTP/1.1 413");
    assertThat(control.calls).isEmpty();
  }

  @Test
  void aClientThatAsksFirstIsToldToContinue() throws IOException {
    Socket socket =
        open(
            "PUT /api/v1/policy HTTP/1.1\nExpect: 100-continue\nContent-Length: 2\n"
                + "Connection: close\n\n");
    assertThat(socket.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 100");
    socket.getOutputStream().write("{}".getBytes(UTF_8));
    assertThat(rest(socket)).contains("HTTP/1.1 200");
  }

  @Test
  void aSlowChangeHoldsUpOnlyItsOwnConnection() throws Exception {
    control.outcome = new CompletableFuture<>();
    Socket socket =
        open(
            "DELETE /api/v1/policies/web HTTP/1.1\n\n"
                + "GET /api/v1/hosts HTTP/1.1\n\n"
                + "GET /api/v1/links HTTP/1.1\nConnection: close\n\n");
    while (control.calls.isEmpty()) {
      assertThat(get("status").statusCode()).isEqualTo(200);
    }
    assertThat(get("status").statusCode()).isEqualTo(200);
    assertThat(socket.getInputStream().available()).isZero();
    control.outcome.complete(null);
    assertThat(rest(socket)).containsSubsequence("\"changed\"", "\"mac\"", "\"direct\"");
  }

  @Test
  void aClientThatHasFinishedSendingIsStillAnswered() throws IOException {
    Socket socket = open("GET /api/v1/hosts HTTP/1.1\n\n");
    socket.shutdownOutput();
    assertThat(rest(socket)).contains("\"mac\"");
  }

  @Test
  void headHasNoBody() throws IOException {
    assertThat(rest(open("HEAD /api/v1/policy HTTP/1.1\nConnection: close\n\n")))
        .contains("ETag: \"7\"")
        .endsWith("\r\n\r\n");
  }

  @Test
  void mangledRequestsAreNeverAFaultOfOurs() throws IOException {
    String good = "PUT /api/v1/policies/a%20b?force=true HTTP/1.1\nContent-Length: 2\n\n{}";
    String noise = "%/?&=:{ \n\0é9-";
    Random random = new Random(1);
    for (int i = 0; i < 300; i++) {
      StringBuilder mangled = new StringBuilder(good);
      mangled.setCharAt(
          random.nextInt(good.length()), noise.charAt(random.nextInt(noise.length())));
      Socket socket = open(mangled.toString());
      socket.shutdownOutput();
      assertThat(rest(socket)).as("%s", mangled).matches("(?s)(HTTP/1.1 [24].*)?");
    }
    assertThat(rest(open("GET /api/v1/policies/%zz HTTP/1.1\n\n"))).startsWith("HTTP/1.1 400");
  }

  @Test
  void eventsStreamAndResume() throws Exception {
    control.emit(1, "before");
    control.emit(2, "before");
    try (Stream<String> live = events();
        Stream<String> resumed = events("Last-Event-ID", "1");
        Stream<String> afterRestart = events("Last-Event-ID", "900")) {
      control.emit(3, "a\n\ndata: b");
      Iterator<String> lines = live.iterator();
      assertThat(lines.next()).isEqualTo("id: 3");
      assertThat(json(lines.next().substring("data: ".length())))
          .isEqualTo(
              json(
                  """
                  {"id": 3, "time": "2030-01-02T03:04:05.678Z", "kind": "dead", "subject": "fw1",
                   "message": "a\\n\\ndata: b"}
                  """));
      assertThat(ids(resumed, 2)).containsExactly("id: 2", "id: 3");
      assertThat(ids(afterRestart, 3)).containsExactly("id: 1", "id: 2", "id: 3");
    }
    assertThat(get("events", "Last-Event-ID", "x").statusCode()).isEqualTo(400);
  }

  @Test
  void aReaderThatFallsFarBehindIsDropped() throws IOException {
    Socket socket = open("GET /api/v1/events HTTP/1.1\n\n");
    assertThat(socket.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 200");
    String message = "x".repeat(100_000);
    for (int id = 1; id <= 300; id++) {
      control.emit(id, message);
    }
    // The server's one I/O thread has dealt with the events by the time that it answers this.
    assertThat(rest(open("GET /api/v1/links HTTP/1.0\n\n"))).startsWith("HTTP/1.1 200");
    assertThat(rest(socket).contains("id: 300")).isFalse();
  }

  private static String[] ids(Stream<String> lines, int count) {
    return lines.filter(line -> line.startsWith("id")).limit(count).toArray(String[]::new);
  }

  private Stream<String> events(String... headers) throws Exception {
    HttpResponse<Stream<String>> response =
        HTTP.send(request("GET", "events", "", headers), HttpResponse.BodyHandlers.ofLines());
    assertThat(response.headers().firstValue("Content-Type")).contains("text/event-stream");
    return response.body().filter(line -> !line.isEmpty() && !line.startsWith(":"));
  }
}
