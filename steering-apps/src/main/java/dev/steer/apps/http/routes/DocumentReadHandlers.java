package dev.steer.apps.http.routes;

import static dev.steer.apps.http.routes.DocumentHandlers.text;

import dev.steer.apps.control.StoredQueries;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Response;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import java.util.concurrent.CompletableFuture;

/** The handlers that read the stored document, in force or from the history. */
final class DocumentReadHandlers {
  private DocumentReadHandlers() {}

  static CompletableFuture<Response> document(StoredQueries store, Request request) {
    Format format = MediaTypes.wanted(request.headers());
    return store
        .document()
        .thenApplyAsync(
            now -> text(format, DocumentWriter.write(now.document(), format)).at(now.version()),
            request.workers());
  }

  static CompletableFuture<Response> version(StoredQueries store, Request request) {
    Format format = MediaTypes.wanted(request.headers());
    Long version = ChangeParameters.version(request.name());
    if (version == null) {
      throw HttpProblem.notFound(
          Names.quote(request.name()) + " is not a version; give its number");
    }
    return store
        .document(version)
        .thenApplyAsync(
            old -> text(format, DocumentWriter.write(old, format)).at(version), request.workers());
  }

  static CompletableFuture<Response> policy(StoredQueries store, Request request) {
    Format format = MediaTypes.wanted(request.headers());
    return store
        .document()
        .thenApplyAsync(
            now -> {
              Policy policy = find(now.document(), request.name());
              return text(format, DocumentWriter.write(policy, format)).at(now.version());
            },
            request.workers());
  }

  /** All that an agent needs of the document. A type that is not declared has the defaults. */
  static CompletableFuture<Health> typeHealth(StoredQueries store, Request request) {
    return store
        .document()
        .thenApplyAsync(now -> now.document().type(request.name()).health(), request.workers());
  }

  private static Policy find(Document document, String name) {
    return document.policies().stream()
        .filter(policy -> policy.name().equals(name))
        .findFirst()
        .orElseThrow(() -> HttpProblem.notFound("there is no policy " + Names.quote(name)));
  }
}
