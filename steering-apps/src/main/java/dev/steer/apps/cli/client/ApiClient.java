package dev.steer.apps.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.agent.console.TrustedAuthority;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.control.ProblemView;
import dev.steer.apps.control.ViewJson;
import dev.steer.policy.model.Names;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpRetryException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Talks to the daemon. It uses the JDK's older HTTP client, which starts much sooner. */
public final class ApiClient {
  static final String DEFAULT_URL = "http://127.0.0.1:8080";

  private static final int CONNECT_MS = 5_000;
  private static final int PROBE_MS = 3_000;
  private static final int READ_MS = 30_000;
  private static final int CHANGE_MS = 600_000;

  /** What is sent with a request. */
  public record Body(String mediaType, byte[] bytes) {
    public static final Body NONE = new Body("application/json", new byte[0]);

    public static Body json(Object value) {
      return new Body("application/json", ViewJson.line(value).getBytes(UTF_8));
    }
  }

  private final Iterator<String> untried;
  private final @Nullable Path authority;
  private final @Nullable String token;
  private final Consumer<String> warnings;
  private String url;
  private boolean stale;

  /** Of several URLs with commas between them, the first that answers is used. */
  ApiClient(
      String urls, @Nullable String token, @Nullable Path authority, Consumer<String> warnings) {
    this.warnings = warnings;
    List<String> all = new ArrayList<>();
    for (String each : urls.split(",", -1)) {
      all.add(normalize(each.strip()));
    }
    this.untried = all.iterator();
    this.url = untried.next();
    this.authority = authority;
    this.token = token;
    if (token != null && !token.matches("[!-~]+")) {
      throw new CommandFailure(Exit.USAGE, "STEER_TOKEN must be printable ASCII without spaces");
    }
  }

  private static String normalize(String given) {
    if (given.contains("@")) {
      throw new CommandFailure(Exit.USAGE, "the API address takes no user name; set STEER_TOKEN");
    }
    String url = (given.contains("://") ? given : "http://" + given);
    url = url.replaceFirst("(/api/v1)?/*$", "");
    CommandFailure wrong =
        new CommandFailure(
            Exit.USAGE, Names.quote(given) + " is not an API address; write it as " + DEFAULT_URL);
    try {
      URI uri = new URI(url);
      if (!url.matches("(?i)https?://[^?#]+") || uri.getHost() == null || uri.getPort() > 0xffff) {
        throw wrong;
      }
      return url;
    } catch (URISyntaxException e) {
      throw wrong;
    }
  }

  /** A name as one segment of a path. */
  public static String segment(String name) {
    if (name.isEmpty()) {
      throw new CommandFailure(Exit.USAGE, "the name is empty");
    }
    return URLEncoder.encode(name, UTF_8).replace("+", "%20");
  }

  /** Whether any answer has said that it may be out of date. */
  public boolean stale() {
    return stale;
  }

  public ApiReply get(String path) {
    return ApiReply.parse(fetch(path, "application/json"), url);
  }

  public String fetch(String path, String mediaType) {
    return exchange("GET", path, Map.of("Accept", mediaType), null);
  }

  public ApiReply send(String method, String path, Body body) {
    return send(method, path, Map.of(), body);
  }

  public ApiReply send(String method, String path, Map<String, String> headers, Body body) {
    return ApiReply.parse(exchange(method, path, headers, body), url);
  }

  private String exchange(
      String method, String path, Map<String, String> headers, @Nullable Body body) {
    while (untried.hasNext() && !answers()) {
      url = untried.next();
    }
    HttpURLConnection http = connect(method, path, headers, body);
    try {
      if (body != null) {
        try (OutputStream out = http.getOutputStream()) {
          out.write(body.bytes());
        }
      }
      int status = http.getResponseCode();
      String text;
      try (InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream()) {
        text = in == null ? "" : new String(in.readAllBytes(), UTF_8);
      }
      String staleReason = http.getHeaderField("Steer-Stale");
      if (staleReason != null && !stale) {
        stale = true;
        warnings.accept("this may be out of date: " + staleReason);
      }
      String type = String.valueOf(http.getContentType());
      if (status == 204 || (status == 200 && type.startsWith("application/"))) {
        return text;
      }
      throw failure(status, type, text);
    } catch (HttpRetryException e) {
      throw failure(e.responseCode(), "", "");
    } catch (IOException e) {
      boolean onlyAsks = body == null || path.equals("trace") || path.startsWith("policy/plan");
      throw new CommandFailure(
          Exit.NO_DAEMON,
          "the daemon at %s did not answer (%s)%s"
              .formatted(
                  url,
                  e.getMessage(),
                  onlyAsks ? "" : "; the change may still have been made, so see steer status"));
    } finally {
      http.disconnect();
    }
  }

  /** A paused controller takes connections too, and a change that it is sent is not sent again. */
  private boolean answers() {
    try {
      HttpURLConnection http = open("GET", "cluster");
      try {
        http.setReadTimeout(PROBE_MS);
        return http.getResponseCode() > 0;
      } finally {
        http.disconnect();
      }
    } catch (IOException e) {
      return false;
    }
  }

  private HttpURLConnection open(String method, String path) throws IOException {
    HttpURLConnection http =
        (HttpURLConnection)
            URI.create(url + "/api/v1/" + path).toURL().openConnection(Proxy.NO_PROXY);
    if (authority != null) {
      trust(http, authority);
    }
    http.setRequestMethod(method);
    http.setInstanceFollowRedirects(false);
    http.setConnectTimeout(CONNECT_MS);
    if (token != null) {
      http.setRequestProperty("Authorization", "Bearer " + token);
    }
    return http;
  }

  private HttpURLConnection connect(
      String method, String path, Map<String, String> headers, @Nullable Body body) {
    try {
      HttpURLConnection http = open(method, path);
      http.setReadTimeout(body == null ? READ_MS : CHANGE_MS);
      http.setRequestProperty("Accept", "application/json");
      headers.forEach(http::setRequestProperty);
      if (body != null) {
        // Streaming also stops the JDK from quietly sending a change a second time.
        http.setDoOutput(true);
        http.setFixedLengthStreamingMode(body.bytes().length);
        http.setRequestProperty("Content-Type", body.mediaType());
      }
      http.connect();
      return http;
    } catch (IOException e) {
      if (e instanceof SSLException) {
        throw new CommandFailure(
            Exit.NO_DAEMON,
            "TLS to %s failed (%s); name its certificate's authority in --ca or STEER_CA"
                .formatted(url, e.getMessage()));
      }
      throw new CommandFailure(
          Exit.NO_DAEMON,
          "no daemon at %s (%s); start one with steer serve, or point --api or STEER_API at it"
              .formatted(url, e instanceof UnknownHostException ? "unknown host" : e.getMessage()));
    }
  }

  private static void trust(HttpURLConnection http, Path authority) {
    if (!(http instanceof HttpsURLConnection secure)) {
      throw new CommandFailure(Exit.USAGE, "--ca and STEER_CA need an https:// address");
    }
    try {
      secure.setSSLSocketFactory(TrustedAuthority.in(authority).getSocketFactory());
    } catch (IOException e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
  }

  private CommandFailure failure(int status, String mediaType, String text) {
    if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
      return new CommandFailure(
          Exit.REFUSED,
          token == null
              ? "the daemon requires a token; set STEER_TOKEN"
              : "the daemon does not accept the token in STEER_TOKEN");
    }
    if (!mediaType.startsWith("application/problem+json")) {
      return ApiReply.notSteer(url, "HTTP " + status);
    }
    boolean unreadable = status == HttpURLConnection.HTTP_BAD_REQUEST;
    ApiReply reply = ApiReply.parse(text, url);
    ProblemView problem = reply.as(ProblemView.class);
    return new CommandFailure(
        unreadable ? Exit.USAGE : Exit.REFUSED, problem.detail(), problem.findings(), reply.json());
  }
}
