package dev.steer.apps.http.routes;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.http.model.Content;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Parameter;
import dev.steer.apps.http.model.Response;
import dev.steer.apps.http.model.Route;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds the route for a request, and refuses whatever that route does not take. */
public final class Router {
  /** A route, with the name and the query parameters that the request gave it, both decoded. */
  public record Match(Route route, String name, Map<String, String> query) {}

  /** A route whose path fits, with the value of its variable segment still percent-encoded. */
  public record Candidate(Route route, String rawName) {
    /** Throws IllegalArgumentException if the encoding is malformed. */
    public String name() {
      return QueryStringDecoder.decodeComponent(rawName.replace("+", "%2B"));
    }
  }

  private Router() {}

  /** Netty reads the request line as Latin-1, but clients that do not escape a name send UTF-8. */
  public static QueryStringDecoder target(HttpRequest request) {
    return new QueryStringDecoder(new String(request.uri().getBytes(ISO_8859_1), UTF_8));
  }

  /** Whether the method is GET or HEAD. */
  public static boolean isRead(HttpRequest request) {
    return method(request).equals(HttpMethod.GET);
  }

  /** The route of the table that has the request's method and path. This refuses nothing. */
  public static Optional<Candidate> find(HttpRequest request) {
    return candidates(target(request).rawPath()).stream()
        .filter(it -> it.route().method().equals(method(request)))
        .findFirst();
  }

  /**
   * Throws a {@link HttpProblem} unless there is a route, and it takes all that the request gives.
   */
  public static Match match(HttpRequest request) {
    try {
      return match(request, target(request));
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest("the URL has a % that two hexadecimal digits do not follow");
    }
  }

  private static Match match(HttpRequest request, QueryStringDecoder target) {
    String path = target.rawPath();
    HttpMethod method = method(request);
    List<String> allowed = new ArrayList<>();
    Route outside = outsidePrefix(path);
    if (outside != null) {
      if (method.equals(HttpMethod.GET)) {
        return new Match(outside, "", Map.of());
      }
      allowed.add("GET, HEAD");
    }
    for (Candidate candidate : candidates(path)) {
      Route route = candidate.route();
      String name = candidate.name();
      if (route.method().equals(method)) {
        checkCondition(route, request);
        return new Match(route, name, query(route, target));
      }
      allowed.add(route.method().equals(HttpMethod.GET) ? "GET, HEAD" : route.method().name());
    }
    if (allowed.isEmpty()) {
      throw HttpProblem.notFound(
          "there is nothing at " + path + "; " + Route.PREFIX + "openapi.json lists the routes");
    }
    String methods = String.join(", ", allowed);
    throw new HttpProblem(
            HttpResponseStatus.METHOD_NOT_ALLOWED, path + " takes " + methods + ", not " + method)
        .withHeader("Allow", methods);
  }

  private static HttpMethod method(HttpRequest request) {
    return request.method().equals(HttpMethod.HEAD) ? HttpMethod.GET : request.method();
  }

  /** The metrics or a file of the web page. These ignore the query. */
  private static @Nullable Route outsidePrefix(String path) {
    if (path.equals(RouteTable.METRICS.path())) {
      return RouteTable.METRICS;
    }
    Supplier<CompletableFuture<Response>> file = PageFiles.file(path);
    return file == null
        ? null
        : Route.stored(path, "getFile", "A file of the web page")
            .returns(new Content.Other(Map.of()), (store, request) -> file.get());
  }

  private static List<Candidate> candidates(String path) {
    List<Candidate> found = new ArrayList<>();
    if (path.startsWith(Route.PREFIX)) {
      String[] segments = path.substring(Route.PREFIX.length()).split("/");
      for (Route route : RouteTable.ALL) {
        String name = bind(route.path().split("/"), segments);
        if (name != null) {
          found.add(new Candidate(route, name));
        }
      }
    }
    return found;
  }

  /** The variable's value (empty if the pattern has none), or null if the path does not fit. */
  private static @Nullable String bind(String[] pattern, String[] segments) {
    if (pattern.length != segments.length) {
      return null;
    }
    String name = "";
    for (int i = 0; i < pattern.length; i++) {
      if (pattern[i].startsWith("{") && !segments[i].isEmpty()) {
        name = segments[i];
      } else if (!pattern[i].equals(segments[i])) {
        return null;
      }
    }
    return name;
  }

  private static void checkCondition(Route route, HttpRequest request) {
    if (!route.parameterNames(Parameter.Location.HEADER).contains("If-Match")
        && request.headers().contains(HttpHeaderNames.IF_MATCH)) {
      throw HttpProblem.badRequest(
          "If-Match applies only to routes that make or plan a new version");
    }
  }

  private static Map<String, String> query(Route route, QueryStringDecoder target) {
    List<String> names = route.parameterNames(Parameter.Location.QUERY);
    Map<String, String> query = new HashMap<>();
    target
        .parameters()
        .forEach(
            (key, values) -> {
              if (!names.contains(key)) {
                String known = names.isEmpty() ? "none" : String.join(", ", names);
                throw HttpProblem.badRequest(
                    "unknown query parameter \"" + key + "\"; this route takes " + known);
              }
              if (values.size() > 1) {
                throw HttpProblem.badRequest("the query parameter \"" + key + "\" is repeated");
              }
              query.put(key, values.get(0));
            });
    return query;
  }
}
