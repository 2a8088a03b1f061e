package dev.steer.apps.http;

import static io.netty.handler.codec.http.HttpMethod.DELETE;
import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static io.netty.handler.codec.http.HttpMethod.PUT;

import dev.steer.apps.control.ClusterView;
import dev.steer.apps.control.Control;
import dev.steer.policy.model.Names;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The table of routes, and the handlers of those that leave the document alone. */
final class RouteTable {
  private static final int MAX_CAUSE_LENGTH = 500;

  private final Control control;
  private final EventFeed feed;
  private final Executor workers;
  private final StoredQueryRoutes records;

  RouteTable(Control control, EventFeed feed, Executor workers) {
    this.control = control;
    this.feed = feed;
    this.workers = workers;
    records = new StoredQueryRoutes(control, workers);
  }

  List<Route> all() {
    return Stream.concat(records.all().stream(), live().stream()).toList();
  }

  private List<Route> live() {
    TagRoutes tags = new TagRoutes(control);
    DocumentRoutes documents = new DocumentRoutes(control, workers);
    AlertRoutes alerts = new AlertRoutes(control, workers);
    return List.of(
        view("switches", control::switches),
        view("links", control::links),
        view("hosts", control::hosts),
        view("cluster", () -> CompletableFuture.completedFuture(ClusterView.ALONE)),
        change(PUT, "policy", documents::replace),
        plain(POST, "policy/check", documents::check),
        plain(POST, "policy/convert", documents::convert),
        change(POST, "policy/plan", documents::plan),
        change(PUT, "policies/{name}", documents::putPolicy),
        change(DELETE, "policies/{name}", documents::deletePolicy),
        change(POST, "versions/{n}/restore", documents::restore),
        change(PUT, "middleboxes/{name}", documents::putMiddlebox),
        change(DELETE, "middleboxes/{name}", documents::deleteMiddlebox),
        plain(POST, "middleboxes/{name}/drain", request -> operate(request, control::drain)),
        plain(POST, "middleboxes/{name}/resume", request -> operate(request, control::resume)),
        plain(POST, "middleboxes/{name}/health", this::reportHealth),
        plain(GET, "middleboxes/{name}/tags", tags::settings),
        plain(POST, "middleboxes/{name}/tags/consume", tags::consume),
        plain(POST, "middleboxes/{name}/tags/generate", tags::generate),
        view("tags", () -> control.tags().list()),
        new Route(GET, "tags/{name}", List.of("tag"), false, new Route.Answer(tags::ofType)),
        plain(DELETE, "switches/{name}", this::forget),
        plain(POST, "trace", new MonitoringRoutes(control, workers)::trace),
        new Route(POST, "alerts", List.of("wait"), false, new Route.Answer(alerts::raise)),
        plain(GET, "reactions", request -> alerts.list()),
        plain(DELETE, "reactions", alerts::liftAll),
        plain(DELETE, "reactions/{n}", alerts::lift),
        view("counters", control::counters),
        view("audit", control::audit),
        new Route(GET, "events", List.of(), false, new Route.Stream(feed)));
  }

  private Route view(String path, Supplier<CompletableFuture<?>> source) {
    return view(path, source, workers);
  }

  static Route view(String path, Supplier<CompletableFuture<?>> source, Executor workers) {
    return plain(GET, path, request -> source.get().thenApplyAsync(Response::json, workers));
  }

  static Route plain(
      HttpMethod method, String path, Function<Request, CompletableFuture<Response>> handler) {
    return new Route(method, path, List.of(), false, new Route.Answer(handler));
  }

  private static Route change(
      HttpMethod method, String path, Function<Request, CompletableFuture<Response>> handler) {
    return new Route(method, path, ChangeParameters.NAMES, true, new Route.Answer(handler));
  }

  private CompletableFuture<Response> operate(
      Request request, Function<String, CompletableFuture<Void>> operation) {
    request.expectNoBody();
    return operation
        .apply(request.name())
        .thenComposeAsync(done -> records.middlebox(request.name()), workers);
  }

  private CompletableFuture<Response> reportHealth(Request request) {
    RequestFields body =
        new RequestFields(
            request.body(), List.of("up", "cause"), "{\"up\": false, \"cause\": \"no answer\"}");
    String cause = body.has("cause") ? body.text("cause", RouteTable::brief) : "";
    return control
        .reportHealth(request.name(), body.flag("up"), cause)
        .thenApply(done -> Response.NO_CONTENT);
  }

  /** A report is never refused for its wording, since the verdict matters more. */
  private static String brief(String cause) {
    return Names.escape(
        cause.length() > MAX_CAUSE_LENGTH ? cause.substring(0, MAX_CAUSE_LENGTH) + "..." : cause);
  }

  private CompletableFuture<Response> forget(Request request) {
    request.expectNoBody();
    return control.forget(request.name()).thenApply(done -> Response.NO_CONTENT);
  }
}
