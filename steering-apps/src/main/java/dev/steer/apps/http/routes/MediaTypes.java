package dev.steer.apps.http.routes;

import dev.steer.apps.http.model.HttpProblem;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Names;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses a document's format from {@code Content-Type} and {@code Accept}. */
final class MediaTypes {
  private static final String CHOICES = "application/json, application/xml or application/yaml";

  /** What clients send when nobody has told them the type. */
  private static final Set<String> NONCOMMITTAL =
      Set.of("", "application/x-www-form-urlencoded", "application/octet-stream", "text/plain");

  private static final Pattern QUALITY = Pattern.compile(";\\s*q=([01](?:\\.\\d*)?)");

  private MediaTypes() {}

  /** The format of the request's body, or null if the content has to tell. */
  static @Nullable Format sent(HttpHeaders headers) {
    String type = bare(headers.get("Content-Type", ""));
    if (NONCOMMITTAL.contains(type)) {
      return null;
    }
    return Format.ofMediaType(type)
        .orElseThrow(
            () ->
                new HttpProblem(
                    HttpResponseStatus.UNSUPPORTED_MEDIA_TYPE,
                    "cannot read " + Names.quote(type) + "; send " + CHOICES));
  }

  static boolean sentRules(HttpHeaders headers) {
    return bare(headers.get("Content-Type", "")).equals(DocumentReader.RULES_MEDIA_TYPE);
  }

  /** The format that the client likes best; JSON when it does not mind. */
  static Format wanted(HttpHeaders headers) {
    String accept = String.join(",", headers.getAll("Accept"));
    Format best = null;
    double bestQuality = 0;
    for (Format format : Format.values()) {
      double quality = quality(format, accept.isBlank() ? "*/*" : accept);
      if (quality > bestQuality) {
        best = format;
        bestQuality = quality;
      }
    }
    if (best == null) {
      throw new HttpProblem(HttpResponseStatus.NOT_ACCEPTABLE, "ask for " + CHOICES);
    }
    return best;
  }

  /** A range that names the format overrides a wildcard, and wins a tie with one. */
  private static double quality(Format format, String accept) {
    double named = -1;
    double wildcard = 0;
    for (String range : accept.split(",")) {
      Matcher given = QUALITY.matcher(range);
      double quality = given.find() ? Double.parseDouble(given.group(1)) : 1;
      String type = bare(range);
      if (type.equals("*/*") || type.equals("application/*")) {
        wildcard = Math.max(wildcard, quality * 0.9999);
      } else if (!type.contains("+") && Format.ofMediaType(type).orElse(null) == format) {
        named = Math.max(named, quality);
      }
    }
    return named < 0 ? wildcard : named;
  }

  private static String bare(String mediaType) {
    return mediaType.split(";", 2)[0].strip().toLowerCase(Locale.ROOT);
  }
}
