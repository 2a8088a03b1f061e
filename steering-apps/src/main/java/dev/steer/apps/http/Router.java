package dev.steer.apps.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the route for a request, and refuses whatever that route does not take. */
final class Router {
  static final String PREFIX = "/api/v1/";

  /** A route, with the name and the parameters that the request gave it. */
  record Match(Route route, String name, Map<String, String> query) {}

  private final List<Route> routes;
  private final @Nullable Route metrics;

  Router(List<Route> routes, @Nullable Route metrics) {
    this.metrics = metrics;
    this.routes = routes;
  }

  Match match(HttpRequest request) {
    // Netty reads the request line as Latin-1, but clients that do not escape a name send UTF-8.
    String uri = new String(request.uri().getBytes(ISO_8859_1), UTF_8);
    QueryStringDecoder target = new QueryStringDecoder(uri);
    try {
      return match(request, target);
    } catch (IllegalArgumentException e) {
      throw HttpProblem.badRequest("the URL has a % that two hexadecimal digits do not follow");
    }
  }

  private Match match(HttpRequest request, QueryStringDecoder target) {
    String path = target.rawPath();
    HttpMethod method =
        request.method().equals(HttpMethod.HEAD) ? HttpMethod.GET : request.method();
    List<String> allowed = new ArrayList<>();
    Route file = metrics != null && path.equals(metrics.path()) ? metrics : PageFiles.route(path);
    if (file != null) {
      if (method.equals(HttpMethod.GET)) {
        return new Match(file, "", Map.of());
      }
      allowed.add("GET, HEAD");
    }
    if (path.startsWith(PREFIX)) {
      String[] segments = path.substring(PREFIX.length()).split("/");
      for (Route route : routes) {
        String name = bind(route.path().split("/"), segments);
        if (name == null) {
          continue;
        }
        if (route.method().equals(method)) {
          checkCondition(route, request);
          return new Match(route, name, query(route, target));
        }
        allowed.add(route.method().equals(HttpMethod.GET) ? "GET, HEAD" : route.method().name());
      }
    }
    if (allowed.isEmpty()) {
      throw HttpProblem.notFound(
          "there is nothing at " + path + "; " + PREFIX + "openapi.json lists the routes");
    }
    String methods = String.join(", ", allowed);
    throw new HttpProblem(
            HttpResponseStatus.METHOD_NOT_ALLOWED, path + " takes " + methods + ", not " + method)
        .withHeader("Allow", methods);
  }

  /** The variable's value (empty if the pattern has none), or null if the path does not fit. */
  private static @Nullable String bind(String[] pattern, String[] segments) {
    if (pattern.length != segments.length) {
      return null;
    }
    String name = "";
    for (int i = 0; i < pattern.length; i++) {
      if (pattern[i].startsWith("{") && !segments[i].isEmpty()) {
        name = QueryStringDecoder.decodeComponent(segments[i].replace("+", "%2B"));
      } else if (!pattern[i].equals(segments[i])) {
        return null;
      }
    }
    return name;
  }

  private static void checkCondition(Route route, HttpRequest request) {
    if (!route.conditional() && request.headers().contains(HttpHeaderNames.IF_MATCH)) {
      throw HttpProblem.badRequest(
          "If-Match applies only to routes that make or plan a new version");
    }
  }

  private static Map<String, String> query(Route route, QueryStringDecoder target) {
    Map<String, String> query = new HashMap<>();
    target
        .parameters()
        .forEach(
            (key, values) -> {
              if (!route.parameters().contains(key)) {
                String known =
                    route.parameters().isEmpty() ? "none" : String.join(", ", route.parameters());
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
