package dev.steer.apps.http;

import static dev.steer.apps.http.DocumentRoutes.text;
import static dev.steer.apps.http.RouteTable.plain;
import static io.netty.handler.codec.http.HttpMethod.GET;

import dev.steer.apps.control.StoredQueries;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The reads that need no switch, which a member can therefore answer with no leader. */
final class StoredQueryRoutes {
  private final StoredQueries records;
  private final Executor workers;

  StoredQueryRoutes(StoredQueries records, Executor workers) {
    this.records = records;
    this.workers = workers;
  }

  List<Route> all() {
    return List.of(
        RouteTable.view("status", records::status, workers),
        RouteTable.view("middleboxes", records::middleboxes, workers),
        RouteTable.view("versions", records::versions, workers),
        plain(GET, "types/{name}/health", this::getHealth),
        plain(GET, "policy", this::get),
        plain(GET, "policies/{name}", this::getPolicy),
        plain(GET, "versions/{n}", this::getVersion),
        plain(GET, "middleboxes/{name}", request -> middlebox(request.name())),
        plain(GET, "openapi.json", request -> description()));
  }

  private CompletableFuture<Response> get(Request request) {
    Format format = MediaTypes.wanted(request.headers());
    return records
        .document()
        .thenApplyAsync(
            now -> text(format, DocumentWriter.write(now.document(), format)).at(now.version()),
            workers);
  }

  private CompletableFuture<Response> getVersion(Request request) {
    Format format = MediaTypes.wanted(request.headers());
    Long version = ChangeParameters.version(request.name());
    if (version == null) {
      throw HttpProblem.notFound(
          Names.quote(request.name()) + " is not a version; give its number");
    }
    return records
        .document(version)
        .thenApplyAsync(
            old -> text(format, DocumentWriter.write(old, format)).at(version), workers);
  }

  private CompletableFuture<Response> getPolicy(Request request) {
    Format format = MediaTypes.wanted(request.headers());
    return records
        .document()
        .thenApplyAsync(
            now -> {
              Policy policy = find(now.document(), request.name());
              return text(format, DocumentWriter.write(policy, format)).at(now.version());
            },
            workers);
  }

  /** All that an agent needs of the document. A type that is not declared has the defaults. */
  private CompletableFuture<Response> getHealth(Request request) {
    return records
        .document()
        .thenApplyAsync(
            now -> Response.json(now.document().type(request.name()).health()), workers);
  }

  CompletableFuture<Response> middlebox(String name) {
    return records
        .middleboxes()
        .thenApplyAsync(
            boxes ->
                boxes.stream()
                    .filter(box -> box.name().equals(name))
                    .findFirst()
                    .map(Response::json)
                    .orElseThrow(
                        () -> HttpProblem.notFound("there is no middlebox " + Names.quote(name))),
            workers);
  }

  private static Policy find(Document document, String name) {
    return document.policies().stream()
        .filter(policy -> policy.name().equals(name))
        .findFirst()
        .orElseThrow(() -> HttpProblem.notFound("there is no policy " + Names.quote(name)));
  }

  private static CompletableFuture<Response> description() {
    try (InputStream in = RouteTable.class.getResourceAsStream("openapi.json")) {
      return CompletableFuture.completedFuture(
          Response.of("application/json", Objects.requireNonNull(in).readAllBytes()));
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
