package dev.steer.apps.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a token may do. Whatever is not listed here needs a full one. */
sealed interface Permission {
  boolean allows(HttpRequest request);

  /** What it is limited to, for a refusal. */
  String limit();

  /** Every route. */
  record Full() implements Permission {
    @Override
    public boolean allows(HttpRequest request) {
      return true;
    }

    @Override
    public String limit() {
      return "nothing";
    }
  }

  /** The routes that change nothing. */
  record Read() implements Permission {
    private static final Pattern ROUTES =
        Pattern.compile("GET .*|POST /api/v1/(policy/(check|convert|plan)|trace)");

    @Override
    public boolean allows(HttpRequest request) {
      return ROUTES.matcher(line(request, target(request))).matches();
    }

    @Override
    public String limit() {
      return "reading";
    }
  }

  /** What the agent beside these boxes needs. */
  record Agent(Set<String> boxes) implements Permission {
    private static final Pattern COMMON =
        Pattern.compile("GET /api/v1/types/[^/]+/health|POST /api/v1/alerts");
    private static final Pattern OWN =
        Pattern.compile("(GET|PUT|POST) /api/v1/middleboxes/([^/]+)(.*)");
    private static final Pattern ACTIONS =
        Pattern.compile("GET(/tags)?|PUT|POST/(health|drain|resume|tags/consume|tags/generate)");

    @Override
    public boolean allows(HttpRequest request) {
      QueryStringDecoder target = target(request);
      String line = line(request, target);
      Matcher own = OWN.matcher(line);
      if (!own.matches()) {
        return COMMON.matcher(line).matches();
      }
      try {
        // Options such as force would reach beyond the box.
        return target.rawQuery().isEmpty()
            && ACTIONS.matcher(own.group(1) + own.group(3)).matches()
            && boxes.contains(QueryStringDecoder.decodeComponent(own.group(2).replace("+", "%2B")));
      } catch (IllegalArgumentException e) {
        return false;
      }
    }

    @Override
    public String limit() {
      return "an agent's routes, for "
          + (boxes.isEmpty() ? "no box" : String.join(", ", boxes.stream().sorted().toList()));
    }
  }

  private static QueryStringDecoder target(HttpRequest request) {
    return new QueryStringDecoder(new String(request.uri().getBytes(ISO_8859_1), UTF_8));
  }

  private static String line(HttpRequest request, QueryStringDecoder target) {
    HttpMethod method = request.method();
    return (method.equals(HttpMethod.HEAD) ? HttpMethod.GET : method) + " " + target.rawPath();
  }
}
