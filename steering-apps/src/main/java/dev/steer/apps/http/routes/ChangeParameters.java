package dev.steer.apps.http.routes;

import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Parameter;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Route;
import dev.steer.policy.model.Names;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a change's {@link ChangeOptions} from the query and {@code If-Match}. */
final class ChangeParameters {
  private static final Pattern TAG = Pattern.compile("(\"?)(\\d{1,19})\\1");

  private ChangeParameters() {}

  /** Declares the parameters that {@link #of} reads. */
  static Route.Builder<Control> addTo(Route.Builder<Control> route) {
    return route.takes(
        Parameter.query(
            "existing",
            "Whether live connections move to the new policy or keep their old chain.",
            Map.of("type", "string", "enum", List.of("move", "keep"), "default", "move")),
        Parameter.query(
            "keepSeconds",
            "With existing=keep, for how long; "
                + ChangeOptions.DEFAULT_KEEP_SECONDS
                + " if left out.",
            Map.of("type", "integer", "minimum", 1, "maximum", ChangeOptions.MAX_KEEP_SECONDS)),
        Parameter.query(
            "force",
            "Go ahead without absent switches.",
            Map.of("type", "boolean", "default", false)),
        Parameter.header(
            "If-Match",
            "The ETag of the version that must still be current.",
            Map.of("type", "string")));
  }

  static ChangeOptions of(Request request) {
    Map<String, String> query = request.query();
    ChangeOptions.Existing existing =
        switch (query.getOrDefault("existing", "move")) {
          case "move" -> ChangeOptions.Existing.MOVE;
          case "keep" -> ChangeOptions.Existing.KEEP;
          default -> throw HttpProblem.badRequest("existing must be move or keep");
        };
    boolean force =
        switch (query.getOrDefault("force", "false")) {
          case "true" -> true;
          case "false" -> false;
          default -> throw HttpProblem.badRequest("force must be true or false");
        };
    return new ChangeOptions(
        existing,
        keepSeconds(query.get("keepSeconds"), existing),
        force,
        expected(request.headers().getAll("If-Match")));
  }

  private static int keepSeconds(@Nullable String text, ChangeOptions.Existing existing) {
    if (text == null) {
      return ChangeOptions.DEFAULT_KEEP_SECONDS;
    }
    if (existing != ChangeOptions.Existing.KEEP) {
      throw HttpProblem.badRequest("keepSeconds needs existing=keep");
    }
    int seconds = text.matches("\\d{1,9}") ? Integer.parseInt(text) : 0;
    if (seconds < 1 || seconds > ChangeOptions.MAX_KEEP_SECONDS) {
      throw HttpProblem.badRequest(
          "keepSeconds must be from 1 to " + ChangeOptions.MAX_KEEP_SECONDS);
    }
    return seconds;
  }

  private static @Nullable Long expected(List<String> headers) {
    String tag = String.join(",", headers).strip();
    if (headers.isEmpty() || tag.equals("*")) {
      return null;
    }
    if (tag.contains(",")) {
      throw HttpProblem.badRequest("If-Match takes one ETag, not a list");
    }
    Matcher number = TAG.matcher(tag);
    Long version = number.matches() ? version(number.group(2)) : null;
    if (version == null) {
      throw new HttpProblem(
          HttpResponseStatus.PRECONDITION_FAILED,
          "If-Match has " + Names.escape(tag) + ", which is not the ETag of any version");
    }
    return version;
  }

  /** The text as a version number, or null if it is not one. */
  static @Nullable Long version(String text) {
    try {
      return text.matches("\\d+") ? Long.valueOf(text) : null;
    } catch (NumberFormatException tooLarge) {
      return null;
    }
  }
}
