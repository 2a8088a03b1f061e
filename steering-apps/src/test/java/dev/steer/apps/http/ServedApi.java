package dev.steer.apps.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.control.ViewJson;
import dev.steer.apps.http.auth.Tokens;
import dev.steer.apps.http.model.Route;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import tools.jackson.databind.JsonNode;

/** Gives each test a server of its own on loopback, and ways to talk to it. */
public abstract class ServedApi {
  public static final InetSocketAddress ANY_PORT = new InetSocketAddress("127.0.0.1", 0);
  public static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  public final FakeControl control = new FakeControl();
  public ApiServer server;

  @BeforeEach
  void start() throws IOException {
    server = ApiServer.start(new ApiServer.Settings(ANY_PORT, Tokens.of(null), null), control);
  }

  @AfterEach
  void stop() {
    server.close();
  }

  public String origin() {
    return "http://127.0.0.1:" + server.boundAddress().getPort();
  }

  public HttpRequest request(String method, String path, String body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(origin() + Route.PREFIX + path))
            .timeout(Duration.ofSeconds(60))
            .method(method, HttpRequest.BodyPublishers.ofString(body));
    return (headers.length == 0 ? request : request.headers(headers)).build();
  }

  public HttpResponse<String> send(String method, String path, String body, String... headers)
      throws IOException, InterruptedException {
    return HTTP.send(request(method, path, body, headers), HttpResponse.BodyHandlers.ofString());
  }

  public HttpResponse<String> get(String path, String... headers)
      throws IOException, InterruptedException {
    return send("GET", path, "", headers);
  }

  /** Opens a connection and sends the text as it is, but with CRLF line ends. */
  public Socket open(String text) throws IOException {
    Socket socket = new Socket("127.0.0.1", server.boundAddress().getPort());
    socket.setSoTimeout(60_000);
    socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(UTF_8));
    return socket;
  }

  public static String rest(Socket socket) throws IOException {
    try (socket) {
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  public static JsonNode json(String text) {
    return ViewJson.read(text.getBytes(UTF_8));
  }

  public static JsonNode json(HttpResponse<String> response) {
    return json(response.body());
  }
}
