package dev.steer.apps.http.routes;

import dev.steer.apps.http.model.Response;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The web page's files. They say nothing about the network, so they are served without a token. */
public final class PageFiles {
  private static final Pattern FILE = Pattern.compile("/page/([a-z-]+\\.(js|css|svg))");
  private static final String FOLDER = "/dev/steer/apps/http/page/";
  private static final String CYTOSCAPE =
      "/META-INF/resources/webjars/cytoscape/3.33.1/dist/cytoscape.esm.min.mjs";
  private static final Map<String, String> MEDIA_TYPES =
      Map.of("js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

  /** Nothing comes from or goes to another origin, and no string can become markup or code. */
  private static final String CONTENT_POLICY =
      String.join(
          "; ",
          "default-src 'none'",
          "script-src 'self'",
          "style-src 'self'",
          "img-src 'self'",
          "connect-src 'self'",
          "base-uri 'none'",
          "form-action 'none'",
          "frame-ancestors 'none'",
          "require-trusted-types-for 'script'");

  private PageFiles() {}

  /** Whether a request's target is where the page's files are. */
  public static boolean covers(String uri) {
    String path = uri.split("\\?", 2)[0];
    return path.equals("/") || FILE.matcher(path).matches();
  }

  /** Reads the file at a path when it is asked to. Null if the page has no file there. */
  public static @Nullable Supplier<CompletableFuture<Response>> file(String path) {
    if (path.equals("/")) {
      return file(FOLDER + "index.html", "text/html");
    }
    Matcher file = FILE.matcher(path);
    if (!file.matches()) {
      return null;
    }
    String resource = file.group(1).equals("cytoscape.js") ? CYTOSCAPE : FOLDER + file.group(1);
    return file(resource, Objects.requireNonNull(MEDIA_TYPES.get(file.group(2))));
  }

  private static @Nullable Supplier<CompletableFuture<Response>> file(
      String resource, String mediaType) {
    URL file = PageFiles.class.getResource(resource);
    return file == null ? null : () -> read(file, mediaType);
  }

  private static CompletableFuture<Response> read(URL file, String mediaType) {
    Map<String, String> headers =
        Map.of(
            "Content-Type",
            mediaType + "; charset=utf-8",
            "Content-Security-Policy",
            CONTENT_POLICY,
            "Referrer-Policy",
            "same-origin");
    try (InputStream in = file.openStream()) {
      return CompletableFuture.completedFuture(
          new Response(HttpResponseStatus.OK, headers, in.readAllBytes()));
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
