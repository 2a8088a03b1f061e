package dev.steer.apps.http.routes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.http.ApiServer;
import dev.steer.apps.http.ServedApi;
import dev.steer.apps.http.auth.Tokens;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class PageFilesTest extends ServedApi {
  private static final Pattern REFERENCE =
      Pattern.compile("(?:(?:src|href)=\"page/|from '\\./)([^\"']+)");

  @Test
  void everyFileThatThePageNamesIsServed() throws Exception {
    List<String> paths = new ArrayList<>(List.of("/"));
    for (int next = 0; next < paths.size(); next++) {
      HttpResponse<String> file = fetch(paths.get(next));
      assertThat(file.statusCode()).as(paths.get(next)).isEqualTo(200);
      assertThat(file.headers().firstValue("Content-Security-Policy").orElseThrow())
          .startsWith("default-src 'none'")
          .doesNotContain("unsafe", "http", "*");
      REFERENCE
          .matcher(file.body())
          .results()
          .map(found -> "/page/" + found.group(1))
          .filter(path -> !paths.contains(path))
          .forEach(paths::add);
    }
    assertThat(paths).contains("/page/main.js", "/page/cytoscape.js", "/page/page.css");
  }

  @Test
  void thePageNeedsNoTokenAndEverythingElseDoes() throws Exception {
    server.close();
    server = ApiServer.start(new ApiServer.Settings(ANY_PORT, Tokens.of("secret"), null), control);
    assertThat(fetch("/").statusCode()).isEqualTo(200);
    assertThat(fetch("/?from=bookmark").statusCode()).isEqualTo(200);
    assertThat(fetch("/page/icon.svg").statusCode()).isEqualTo(200);
    for (String path : List.of("/api/v1/status", "/metrics", "/page/../api/v1/status")) {
      assertThat(fetch(path).statusCode()).as(path).isEqualTo(401);
    }
  }

  @Test
  void onlyThePagesOwnFilesAreServed() throws Exception {
    for (String path : List.of("/page/none.js", "/page/../openapi.json", "/page/", "/main.js")) {
      assertThat(fetch(path).statusCode()).as(path).isEqualTo(404);
    }
    assertThat(rest(open("DELETE / HTTP/1.1\nHost: localhost\n\n")))
        .startsWith("HTTP/1.1 405")
        .contains("GET, HEAD");
  }

  @Test
  void aDocumentIsConvertedWholeOrNotAtAll() throws Exception {
    HttpResponse<String> converted =
        send("POST", "policy/convert", "{\"default\": \"allow\"}", "Accept", "application/yaml");
    assertThat(converted.body()).isEqualTo("default: allow\n");
    HttpResponse<String> refused = send("POST", "policy/convert", "policies: [{name: a, vai: []}]");
    assertThat(refused.statusCode()).isEqualTo(409);
    assertThat(json(refused).at("/findings/0/message").asString()).contains("vai");
  }

  @Test
  void aPastVersionIsFoundByItsNumber() throws Exception {
    assertThat(get("versions/6").headers().firstValue("ETag")).contains("\"6\"");
    assertThat(get("versions/six").statusCode()).isEqualTo(404);
  }

  private HttpResponse<String> fetch(String path) throws IOException, InterruptedException {
    return HTTP.send(
        HttpRequest.newBuilder(URI.create(origin() + path)).build(),
        HttpResponse.BodyHandlers.ofString());
  }
}
