package dev.steer.apps.http.routes;

import static dev.steer.apps.http.model.Route.Access.ANY_AGENT;
import static dev.steer.apps.http.model.Route.Access.OWN_AGENT;
import static dev.steer.apps.http.model.Route.Access.READER;
import static dev.steer.apps.http.model.Route.live;
import static dev.steer.apps.http.model.Route.stored;
import static io.netty.handler.codec.http.HttpMethod.DELETE;
import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static io.netty.handler.codec.http.HttpMethod.PUT;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.AuditView;
import dev.steer.apps.control.ClusterView;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.HostView;
import dev.steer.apps.control.LinkView;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.RequestBodies;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.VersionView;
import dev.steer.apps.http.model.Content;
import dev.steer.apps.http.model.Parameter;
import dev.steer.apps.http.model.Request;
import dev.steer.apps.http.model.Response;
import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.openapi.OpenApiDescription;
import dev.steer.policy.model.Health;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Every route of the API. Declaring one here serves it, guards it and describes it. */
public final class RouteTable {
  private static final Content DOCUMENT = new Content.AnyFormat("Document");
  private static final Content POLICY = new Content.AnyFormat("Policy");

  /** The routes below {@link Route#PREFIX}. */
  public static final List<Route> ALL =
      Stream.of(network(), document(), middleboxes(), tags(), alerts())
          .flatMap(List::stream)
          .toList();

  /** It lies outside the API's prefix and its description, where Prometheus looks for it. */
  static final Route METRICS =
      live(GET, "/metrics", "getMetrics", "The metrics, for Prometheus")
          .returns(
              new Content.Other(Map.of("text/plain", Map.of("type", "string"))),
              MonitoringHandlers::metrics);

  private RouteTable() {}

  private static List<Route> network() {
    return List.of(
        stored("status", "getStatus", "The daemon at a glance")
            .json(Status.class, (store, request) -> store.status()),
        live(GET, "switches", "listSwitches", "The switches, connected or not")
            .jsonArray(SwitchView.class, (control, request) -> control.switches()),
        live(DELETE, "switches/{name}", "forgetSwitch", "Stop waiting for a switch that is gone")
            .noContent(RouteTable::forgetSwitch),
        live(GET, "links", "listLinks", "The links between switches")
            .jsonArray(LinkView.class, (control, request) -> control.links()),
        live(GET, "hosts", "listHosts", "The hosts that have been heard")
            .jsonArray(HostView.class, (control, request) -> control.hosts()),
        // A cluster member answers this route itself, in ClusterHandler.
        live(GET, "cluster", "getCluster", "The controllers, as the one that is asked sees them")
            .json(ClusterView.class, (control, request) -> completedFuture(ClusterView.ALONE)),
        live(
                GET,
                "counters",
                "getCounters",
                "Packets and bytes by policy, hop, middlebox and link, and drops by reason")
            .json(CountersView.class, (control, request) -> control.counters()),
        live(
                GET,
                "audit",
                "audit",
                "The flows that the switches hold, compared with those installed")
            .json(AuditView.class, (control, request) -> control.audit()),
        live(POST, "trace", "trace", "What becomes of a packet")
            .allow(READER)
            .body(RequestBodies.TracePacket.class)
            .json(TraceView.class, MonitoringHandlers::trace),
        live(
                GET,
                "events",
                "streamEvents",
                "Server-sent events; each one's data is an Event in JSON")
            .takes(
                Parameter.header(
                    "Last-Event-ID",
                    "Replay the remembered events that followed this one.",
                    Map.of("type", "integer", "format", "int64")))
            .eventStream(),
        stored("openapi.json", "getDescription", "This description")
            .returns(
                new Content.Other(Map.of("application/json", Map.of("type", "object"))),
                (store, request) -> completedFuture(Response.json(OpenApiDescription.of(ALL)))));
  }

  private static List<Route> document() {
    return List.of(
        stored("policy", "getDocument", "The document in force")
            .withEtag()
            .returns(DOCUMENT, DocumentReadHandlers::document),
        change(
            live(
                    PUT,
                    "policy",
                    "putDocument",
                    "Apply a document; answers once new traffic everywhere follows it")
                .body(DOCUMENT),
            DocumentHandlers::replace),
        live(POST, "policy/check", "checkDocument", "What applying a document would find")
            .allow(READER)
            .body(DOCUMENT)
            .json(DocumentHandlers.Checked.class, DocumentHandlers::check),
        live(
                POST,
                "policy/convert",
                "convertDocument",
                "The document in the body, in the format that Accept names")
            .allow(READER)
            .body(DOCUMENT)
            .returns(DOCUMENT, (control, request) -> DocumentHandlers.convert(request)),
        ChangeParameters.addTo(
                live(
                    POST,
                    "policy/plan",
                    "planDocument",
                    "Which traffic a document would change, and how"))
            .allow(READER)
            .body(DOCUMENT)
            .json(Control.Plan.class, DocumentHandlers::plan),
        stored("policies/{name}", "getPolicy", "One policy")
            .withEtag()
            .returns(POLICY, DocumentReadHandlers::policy),
        change(
            live(PUT, "policies/{name}", "putPolicy", "Add or replace one policy").body(POLICY),
            DocumentHandlers::putPolicy),
        change(
            live(DELETE, "policies/{name}", "deletePolicy", "Remove one policy"),
            DocumentHandlers::deletePolicy),
        stored("versions", "listVersions", "The history, oldest first")
            .jsonArray(VersionView.class, (store, request) -> store.versions()),
        stored("versions/{n}", "getVersion", "The document of a version in the history")
            .takes(Parameter.path("n", "A version.", Map.of("type", "integer")))
            .withEtag()
            .returns(DOCUMENT, DocumentReadHandlers::version),
        change(
            live(POST, "versions/{n}/restore", "restoreVersion", "Apply an earlier version again")
                .takes(
                    Parameter.path(
                        "n",
                        "A version, or previous for the latest that would change something.",
                        Map.of("type", "string", "pattern", "^([0-9]+|previous)$"))),
            DocumentHandlers::restore));
  }

  private static List<Route> middleboxes() {
    return List.of(
        stored("middleboxes", "listMiddleboxes", "The middleboxes and their health")
            .jsonArray(MiddleboxView.class, (store, request) -> store.middleboxes()),
        stored("middleboxes/{name}", "getMiddlebox", "One middlebox and its health")
            .allow(OWN_AGENT)
            .json(MiddleboxView.class, MiddleboxHandlers::get),
        change(
            live(PUT, "middleboxes/{name}", "putMiddlebox", "Register or replace a middlebox")
                .allow(OWN_AGENT)
                .body(new Content.AnyFormat("MiddleboxSettings")),
            DocumentHandlers::putMiddlebox),
        change(
            live(DELETE, "middleboxes/{name}", "deleteMiddlebox", "Remove a middlebox"),
            DocumentHandlers::deleteMiddlebox),
        live(
                POST,
                "middleboxes/{name}/drain",
                "drainMiddlebox",
                "Answers once no new connection goes there")
            .allow(OWN_AGENT)
            .writesStore()
            .json(MiddleboxView.class, MiddleboxHandlers::drain),
        live(
                POST,
                "middleboxes/{name}/resume",
                "resumeMiddlebox",
                "Let it take new connections again")
            .allow(OWN_AGENT)
            .writesStore()
            .json(MiddleboxView.class, MiddleboxHandlers::resume),
        live(POST, "middleboxes/{name}/health", "reportHealth", "An agent's verdict and heartbeat")
            .allow(OWN_AGENT)
            .body(RequestBodies.HealthReport.class)
            .noContent(MiddleboxHandlers::reportHealth),
        stored("types/{name}/health", "getTypeHealth", "How a type's instances are checked")
            .allow(ANY_AGENT)
            .describeResult(
                "A type's health, as in a document. A setting that is not given is null.")
            .json(Health.class, DocumentReadHandlers::typeHealth));
  }

  private static List<Route> tags() {
    return List.of(
        live(
                GET,
                "middleboxes/{name}/tags",
                "getTagSettings",
                "Where a FlowTags box finds its tags")
            .allow(OWN_AGENT)
            .describeResult("The field, and how long this answer holds")
            .json(
                TagControl.Settings.class,
                (control, request) -> control.tags().settings(request.name())),
        live(
                POST,
                "middleboxes/{name}/tags/consume",
                "consumeTag",
                "What the tag on a frame that the box received means")
            .allow(OWN_AGENT)
            .body(RequestBodies.ConsumeTag.class)
            .describeResult("The tag")
            .json(TagControl.View.class, TagHandlers::consume),
        live(
                POST,
                "middleboxes/{name}/tags/generate",
                "generateTag",
                "The tag for a frame that the box is about to send")
            .allow(OWN_AGENT)
            .body(RequestBodies.GenerateTag.class)
            .describeResult("The tag")
            .json(TagControl.View.class, TagHandlers::generate),
        live(GET, "tags", "listTags", "The FlowTags in use")
            .describeResult("The tags")
            .jsonArray(TagControl.View.class, (control, request) -> control.tags().list()),
        live(GET, "tags/{name}", "listTagsOfType", "The FlowTags on one type's cables")
            .takes(Parameter.query("tag", "Only this tag.", Map.of("type", "integer")))
            .describeResult("The tags")
            .jsonArray(TagControl.View.class, TagHandlers::ofType));
  }

  private static List<Route> alerts() {
    return List.of(
        live(POST, "alerts", "raiseAlerts", "React to intrusion alerts")
            .allow(ANY_AGENT)
            .takes(
                Parameter.query(
                    "wait",
                    "Whether to answer only once the reactions are in force, or refused",
                    Map.of("type", "boolean", "default", true)))
            .body(AlertBody.CONTENT)
            .describeResult("What became of each")
            .jsonArray(AlertOutcome.class, AlertHandlers::raise),
        live(GET, "reactions", "listReactions", "The reactions in force")
            .describeResult("Oldest first")
            .jsonArray(AlertControl.View.class, (control, request) -> control.alerts().list()),
        live(DELETE, "reactions", "liftReactions", "Lift every reaction")
            .describeResult("Those lifted")
            .jsonArray(AlertControl.View.class, AlertHandlers::liftAll),
        live(DELETE, "reactions/{n}", "liftReaction", "Lift one reaction")
            .takes(
                Parameter.path(
                    "n", "The reaction's id.", Map.of("type", "integer", "format", "int64")))
            .describeResult("The one lifted")
            .jsonArray(AlertControl.View.class, AlertHandlers::lift));
  }

  /** Completes a route that makes a new version of the document. */
  private static Route change(
      Route.Builder<Control> route, Route.Handler<Control, Control.Applied> handler) {
    return ChangeParameters.addTo(route)
        .writesStore()
        .withEtag()
        .returns(
            new Content.Json(Control.Applied.class),
            (control, request) ->
                handler
                    .handle(control, request)
                    .thenApplyAsync(
                        applied -> Response.json(applied).at(applied.version()),
                        request.workers()));
  }

  private static CompletableFuture<Void> forgetSwitch(Control control, Request request) {
    request.expectNoBody();
    return control.forget(request.name());
  }
}
