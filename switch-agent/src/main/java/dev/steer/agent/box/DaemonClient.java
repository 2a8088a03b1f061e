package dev.steer.agent.box;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Environment;
import dev.steer.agent.console.TrustedAuthority;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The daemon's REST API. An {@link IOException} means that trying again may help; a {@link
 * AgentFailure} that it will not.
 */
public final class DaemonClient {
  private static final JsonMapper JSON = JsonMapper.shared();
  private static final Duration QUICK = Duration.ofSeconds(2);
  private static final Duration ROLLOUT = Duration.ofSeconds(30);

  private final List<String> urls;
  private final String token;
  private final HttpClient http = client();
  private volatile int current;

  /** An answer whose status is below 500. */
  public record Reply(int status, JsonNode body) {
    public boolean ok() {
      return status / 100 == 2;
    }

    /** The body of a success; anything else is a refusal to do {@code what}. */
    public JsonNode require(String what) {
      if (!ok()) {
        throw AgentFailure.refused("the daemon refused to " + what + ": " + problem());
      }
      return body;
    }

    public String problem() {
      StringJoiner errors = new StringJoiner("; ");
      errors.setEmptyValue(body.path("detail").asString("status " + status));
      for (JsonNode finding : body.path("findings")) {
        if (finding.path("severity").asString("error").equals("error")) {
          errors.add(finding.path("message").asString(""));
        }
      }
      return status == 401 ? errors + " (set STEER_TOKEN)" : errors.toString();
    }
  }

  /** The address may list several controllers. The token is empty when there is none. */
  public DaemonClient(String address, String token) {
    this.urls = Stream.of(address.split(",", -1)).map(each -> url(each.strip())).toList();
    this.token = token.strip();
    if (!this.token.matches("[ -~]*")) {
      throw AgentFailure.usage("STEER_TOKEN may hold only printable ASCII");
    }
  }

  /** The daemon that an option names, or else the environment. */
  public static DaemonClient at(@Nullable String option) {
    String address = option == null ? Environment.get("STEER_API") : option;
    return new DaemonClient(
        Objects.requireNonNullElse(address, "http://127.0.0.1:8080"),
        Objects.requireNonNullElse(Environment.get("STEER_TOKEN"), ""));
  }

  private static HttpClient client() {
    HttpClient.Builder client =
        HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(QUICK);
    String authority = Environment.get("STEER_CA");
    try {
      return (authority == null
              ? client
              : client.sslContext(TrustedAuthority.in(Path.of(authority))))
          .build();
    } catch (IOException e) {
      throw AgentFailure.usage("STEER_CA: " + e.getMessage());
    }
  }

  private static String url(String address) {
    String url = (address.contains("://") ? address : "http://" + address);
    try {
      URI uri = new URI(url);
      if (url.matches("https?://[^?#@]*") && uri.getHost() != null && uri.getPort() <= 65_535) {
        return url.replaceFirst("(/api/v1)?/*$", "");
      }
    } catch (URISyntaxException e) {
      // Reported below, like any other unusable address.
    }
    throw AgentFailure.usage("the API's address must be a URL such as http://127.0.0.1:8080");
  }

  public static String middlebox(String name) {
    return "middleboxes/" + segment(name);
  }

  static String segment(String name) {
    return URLEncoder.encode(name, UTF_8).replace("+", "%20");
  }

  public String url() {
    return String.join(",", urls);
  }

  Reply get(String path) throws IOException {
    return send("GET", path, null, QUICK);
  }

  /** Sends something that the daemon answers at once. */
  public Reply tell(String path, JsonNode body) throws IOException {
    return send("POST", path, body, QUICK);
  }

  /** Asks for something that the daemon answers when the switches have followed. */
  public Reply change(String method, String path, @Nullable JsonNode body) throws IOException {
    return send(method, path, body, ROLLOUT);
  }

  private Reply send(String method, String path, @Nullable JsonNode body, Duration timeout)
      throws IOException {
    for (int tried = 1; ; tried++) {
      int chosen = current;
      try {
        return send(urls.get(chosen), method, path, body, timeout);
      } catch (IOException e) {
        // The next request goes to another controller; this one does only if it was never sent.
        current = (chosen + 1) % urls.size();
        if (!(e instanceof ConnectException || e instanceof HttpConnectTimeoutException)
            || tried == urls.size()) {
          throw e;
        }
      }
    }
  }

  private Reply send(
      String url, String method, String path, @Nullable JsonNode body, Duration timeout)
      throws IOException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url + "/api/v1/" + path))
            .timeout(timeout)
            .header("Accept", "application/json")
            // An agent acts on what it reads, so a member's stored copy would not do.
            .header("Cache-Control", "no-cache");
    if (body == null) {
      request.method(method, BodyPublishers.noBody());
    } else {
      request
          .header("Content-Type", "application/json")
          .method(method, BodyPublishers.ofString(body.toString()));
    }
    if (!token.isEmpty()) {
      request.header("Authorization", "Bearer " + token);
    }
    try {
      HttpResponse<byte[]> response =
          http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
      Reply reply = new Reply(response.statusCode(), JSON.readTree(response.body()));
      if (reply.status() >= 500) {
        throw new IOException(reply.problem());
      }
      return reply;
    } catch (SSLHandshakeException e) {
      throw new IOException(
          "TLS failed (" + e.getMessage() + "); name the certificate's authority in STEER_CA", e);
    } catch (JacksonException e) {
      throw new IOException("the answer is not JSON", e);
    } catch (InterruptedException e) {
      throw new IOException("interrupted", e);
    }
  }
}
