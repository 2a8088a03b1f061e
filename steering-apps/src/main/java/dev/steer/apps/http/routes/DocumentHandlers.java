package dev.steer.apps.http.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Edit;
import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Response;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.validation.Validator;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The handlers that check and change the document or one item of it. */
final class DocumentHandlers {
  /** What a check of a document has found. */
  record Checked(List<Finding> findings) {}

  private DocumentHandlers() {}

  static CompletableFuture<Response> convert(Request request) {
    Format format = MediaTypes.wanted(request.headers());
    Document whole = item(readDocument(request));
    return CompletableFuture.completedFuture(text(format, DocumentWriter.write(whole, format)));
  }

  static CompletableFuture<Checked> check(Control control, Request request) {
    Parsed parsed = readDocument(request);
    CompletableFuture<List<Finding>> findings =
        parsed.ok()
            ? control.check(document(parsed), parsed.positions())
            : everyError(control, request, parsed);
    return findings.thenApply(Checked::new);
  }

  static CompletableFuture<Control.Plan> plan(Control control, Request request) {
    ChangeOptions options = ChangeParameters.of(request);
    return replacement(control, request).thenCompose(edit -> control.plan(edit, options));
  }

  static CompletableFuture<Control.Applied> replace(Control control, Request request) {
    ChangeOptions options = ChangeParameters.of(request);
    return replacement(control, request).thenCompose(edit -> control.change(edit, options));
  }

  static CompletableFuture<Control.Applied> putPolicy(Control control, Request request) {
    ChangeOptions options = ChangeParameters.of(request);
    Parsed parsed =
        DocumentReader.readPolicy(
            request.body(), MediaTypes.sent(request.headers()), request.name());
    Policy policy = item(parsed).policies().get(0);
    return control.change(new Edit.PutPolicy(policy, parsed.positions()), options);
  }

  static CompletableFuture<Control.Applied> putMiddlebox(Control control, Request request) {
    ChangeOptions options = ChangeParameters.of(request);
    Parsed parsed =
        DocumentReader.readMiddlebox(
            request.body(), MediaTypes.sent(request.headers()), request.name());
    Middlebox box = item(parsed).middleboxes().get(0);
    return control.change(new Edit.PutMiddlebox(box, parsed.positions()), options);
  }

  static CompletableFuture<Control.Applied> deletePolicy(Control control, Request request) {
    request.expectNoBody();
    return control.change(new Edit.DeletePolicy(request.name()), ChangeParameters.of(request));
  }

  static CompletableFuture<Control.Applied> deleteMiddlebox(Control control, Request request) {
    request.expectNoBody();
    return control.change(new Edit.DeleteMiddlebox(request.name()), ChangeParameters.of(request));
  }

  static CompletableFuture<Control.Applied> restore(Control control, Request request) {
    request.expectNoBody();
    Long version = ChangeParameters.version(request.name());
    if (version == null && !request.name().equals("previous")) {
      throw HttpProblem.notFound(
          Names.quote(request.name()) + " is not a version; give its number, or \"previous\"");
    }
    return control.change(new Edit.Restore(version), ChangeParameters.of(request));
  }

  private static CompletableFuture<Edit> replacement(Control control, Request request) {
    Parsed parsed = readDocument(request);
    if (parsed.ok()) {
      return CompletableFuture.completedFuture(
          new Edit.Replace(document(parsed), parsed.positions()));
    }
    return everyError(control, request, parsed)
        .thenCompose(found -> CompletableFuture.failedFuture(refused(found)));
  }

  /**
   * Adds the errors between items to those within them, so that one answer has them all. Registered
   * middleboxes count, because they make types exist.
   */
  private static CompletableFuture<List<Finding>> everyError(
      Control control, Request request, Parsed parsed) {
    Document partial = document(parsed);
    return control
        .document()
        .thenApplyAsync(
            now -> {
              List<Middlebox> boxes = new ArrayList<>(partial.middleboxes());
              Set<String> listed = new HashSet<>();
              boxes.forEach(box -> listed.add(box.name()));
              now.document().middleboxes().stream()
                  .filter(box -> !listed.contains(box.name()))
                  .forEach(boxes::add);
              List<Finding> findings = new ArrayList<>(parsed.findings());
              Validator.check(partial.withMiddleboxes(boxes), parsed.positions()).stream()
                  .filter(Finding::isError)
                  .forEach(findings::add);
              findings.sort(Finding.BY_POSITION);
              return findings;
            },
            request.workers());
  }

  private static Parsed readDocument(Request request) {
    return MediaTypes.sentRules(request.headers())
        ? DocumentReader.readRules(request.body())
        : DocumentReader.read(request.body(), MediaTypes.sent(request.headers()));
  }

  /** The document in a body, or around its one item, if there is nothing wrong with it. */
  private static Document item(Parsed parsed) {
    Document document = document(parsed);
    if (!parsed.ok()) {
      throw refused(parsed.findings());
    }
    return document;
  }

  /** As much of the document as could be parsed. */
  private static Document document(Parsed parsed) {
    return switch (parsed.status()) {
      case OK, INVALID -> Objects.requireNonNull(parsed.document());
      case UNREADABLE ->
          throw new HttpProblem(
              HttpResponseStatus.BAD_REQUEST, "the document cannot be read", parsed.findings());
      case TOO_LARGE ->
          throw new HttpProblem(
              HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
              "the document is too large",
              parsed.findings());
    };
  }

  private static HttpProblem refused(List<Finding> findings) {
    return new HttpProblem(
        HttpResponseStatus.CONFLICT, "the document has errors, so nothing was changed", findings);
  }

  static Response text(Format format, String text) {
    return Response.of(format.mediaType(), text.getBytes(UTF_8));
  }
}
