package dev.steer.apps.http;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AuditView;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.ChangeView;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.CountersView;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Event;
import dev.steer.apps.control.HostView;
import dev.steer.apps.control.LinkView;
import dev.steer.apps.control.LoadView;
import dev.steer.apps.control.MiddleboxView;
import dev.steer.apps.control.Status;
import dev.steer.apps.control.SwitchView;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.VersionView;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SourceMap;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A daemon with a fixed network, which records what it is asked to do. */
public final class FakeControl implements Control {
  public static final Instant TIME = Instant.parse("2030-01-02T03:04:05.678Z");
  public static final long VERSION = 7;
  public static final String ODD_NAME = "a b/c+é%";
  public static final Middlebox BOX =
      Middlebox.of("fw1", "fw", PortRef.parse("s2:3"), PortRef.parse("s2:4"));
  public static final Document DOCUMENT =
      Document.EMPTY
          .withMiddleboxes(List.of(BOX))
          .withPolicies(
              List.of(Policy.of("web", Selector.ALL, "fw"), Policy.of(ODD_NAME, Selector.ALL)));

  private static final Finding WARNING =
      Finding.of(Finding.Kind.NO_INSTANCE, "ids has no instance", List.of("web"), null);
  private static final ChangeView CHANGE =
      new ChangeView(
          List.of("web"), "tcp 10.0.0.1:1 10.0.0.2:80", "fw > ids", "ids > fw", "fence", 150);
  private static final MiddleboxView VIEW =
      MiddleboxView.of(
          BOX,
          MiddleboxView.State.ACTIVE,
          false,
          new MiddleboxView.Health("wire", MiddleboxView.Verdict.UP, "probes cross", TIME),
          256);

  /** Each call that would change something, and each trace, as a list of its arguments. */
  public final List<List<Object>> calls = new CopyOnWriteArrayList<>();

  /** Those calls end when and as this does. */
  public volatile CompletableFuture<Void> outcome = completedFuture(null);

  final List<Consumer<Event>> listeners = new CopyOnWriteArrayList<>();

  public void failWith(Throwable failure) {
    outcome = failedFuture(failure);
  }

  public Edit lastEdit() {
    return (Edit) calls.get(calls.size() - 1).get(1);
  }

  public ChangeOptions lastOptions() {
    return (ChangeOptions) calls.get(calls.size() - 1).get(2);
  }

  void emit(long id, String message) {
    listeners.forEach(listener -> listener.accept(new Event(id, TIME, "dead", "fw1", message)));
  }

  private CompletableFuture<Void> record(Object... call) {
    CompletableFuture<Void> result = outcome;
    calls.add(List.of(call));
    return result;
  }

  @Override
  public CompletableFuture<Status> status() {
    return completedFuture(
        new Status(
            VERSION,
            "vlan",
            "staging",
            new Status.Kept(6, TIME),
            new Status.Counts(3, 2, 1, 4, 2, 1),
            new Status.Labels(5, 4094),
            new LoadView(
                "load",
                0.75,
                0.7,
                "fw1",
                0.5,
                0.25,
                4,
                List.of(new LoadView.Link("s1:2", "s2:1", 100, 0.6, 0.58)),
                List.of(new LoadView.Box("fw1", 80, 0.75, 0.7)),
                new LoadView.Rerouting(
                    TIME,
                    "surge",
                    "local",
                    4,
                    1.2,
                    new LoadView.Outcome(1, 30, 0.9),
                    new LoadView.Outcome(3, 75, 0.8)),
                "s3 is not connected"),
            FakeAlerts.SUMMARY,
            List.of("s3 is \033[2Jabsent"),
            List.of(VIEW),
            List.of(new Event(1, TIME, "applied", "7", "two\nlines"))));
  }

  @Override
  public CompletableFuture<List<SwitchView>> switches() {
    List<SwitchView.Port> ports =
        List.of(
            new SwitchView.Port(1, "s1-eth1", true, SwitchView.Role.EDGE),
            new SwitchView.Port(2, "s1-eth2", true, SwitchView.Role.PROBING),
            new SwitchView.Port(65534, "s1", false, SwitchView.Role.DOWN));
    return completedFuture(
        List.of(
            new SwitchView("s1", "0000000000000001", true, false, false, 40, 44, ports, List.of()),
            new SwitchView(
                "basement",
                "00000000000000ff",
                false,
                true,
                false,
                0,
                9,
                List.of(),
                List.of("in-band"))));
  }

  @Override
  public CompletableFuture<List<LinkView>> links() {
    return completedFuture(List.of(new LinkView("s1:2", "s2:1", true, null)));
  }

  @Override
  public CompletableFuture<List<HostView>> hosts() {
    return completedFuture(List.of(new HostView("02:00:00:00:00:01", "s1:1", List.of("10.0.0.1"))));
  }

  @Override
  public CompletableFuture<List<MiddleboxView>> middleboxes() {
    return completedFuture(List.of(VIEW));
  }

  @Override
  public CompletableFuture<List<VersionView>> versions() {
    return completedFuture(
        List.of(
            new VersionView(6, TIME, "added fw1", false),
            new VersionView(VERSION, TIME, "added web", true)));
  }

  @Override
  public CompletableFuture<Current> document() {
    return completedFuture(new Current(VERSION, DOCUMENT));
  }

  @Override
  public CompletableFuture<Document> document(long version) {
    return completedFuture(DOCUMENT);
  }

  @Override
  public CompletableFuture<Applied> change(Edit edit, ChangeOptions options) {
    return record("change", edit, options)
        .thenApply(done -> new Applied(VERSION + 1, true, List.of(WARNING), List.of(CHANGE)));
  }

  @Override
  public CompletableFuture<List<Finding>> check(Document document, SourceMap positions) {
    return completedFuture(List.of(WARNING.at(positions.of("policies", "web"))));
  }

  @Override
  public CompletableFuture<Plan> plan(Edit edit, ChangeOptions options) {
    return record("plan", edit, options)
        .thenApply(done -> new Plan(List.of(), List.of(CHANGE), Map.of("nat1", List.of(10, 11))));
  }

  @Override
  public CompletableFuture<Void> drain(String middlebox) {
    return record("drain", middlebox);
  }

  @Override
  public CompletableFuture<Void> resume(String middlebox) {
    return record("resume", middlebox);
  }

  @Override
  public CompletableFuture<Void> reportHealth(String middlebox, boolean up, String cause) {
    return record("health", middlebox, up, cause);
  }

  @Override
  public CompletableFuture<TraceView> trace(TraceRequest question) {
    return record("trace", question)
        .thenApply(
            done ->
                new TraceView(
                    "web",
                    List.of("fw"),
                    TraceView.Outcome.DELIVERED,
                    "web is the most specific",
                    List.of("all"),
                    List.of(new TraceView.Hop("fw", List.of("fw1", "fw2"), "fw2", List.of())),
                    List.of(
                        new TraceView.Waypoint(TraceView.Kind.SWITCH, "s1", "s1:1", "s1:5", true),
                        new TraceView.Waypoint(
                            TraceView.Kind.MIDDLEBOX, "fw2", "s1:5", "s1:6", true)),
                    null,
                    new TraceView.Reply(
                        TraceView.Outcome.DROPPED,
                        List.of(),
                        List.of(
                            new TraceView.Waypoint(
                                TraceView.Kind.SWITCH, "s1", "s1:2", null, true)),
                        new TraceView.Drop("s1", "s1:2", "policy", "a policy says so"))));
  }

  @Override
  public CompletableFuture<Void> forget(String switchName) {
    return record("forget", switchName);
  }

  @Override
  public AlertControl alerts() {
    return new FakeAlerts();
  }

  @Override
  public Subscription subscribe(Consumer<Event> listener) {
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }

  @Override
  public TagControl tags() {
    TagControl.View view =
        new TagControl.View(
            "fw1",
            5,
            "dscp",
            "request",
            null,
            List.of("alarm"),
            true,
            "10.0.0.1",
            null,
            "chain",
            "deliver",
            30);
    return new TagControl() {
      @Override
      public CompletableFuture<Settings> settings(String middlebox) {
        return CompletableFuture.completedFuture(new Settings("dscp", 30));
      }

      @Override
      public CompletableFuture<View> consume(String middlebox, int tag) {
        return CompletableFuture.completedFuture(view);
      }

      @Override
      public CompletableFuture<View> generate(String middlebox, Query query) {
        return CompletableFuture.completedFuture(view);
      }

      @Override
      public CompletableFuture<List<View>> list() {
        return CompletableFuture.completedFuture(List.of(view));
      }
    };
  }

  @Override
  public CompletableFuture<CountersView> counters() {
    CountersView.Total none = new CountersView.Total(0, 0, 0);
    return CompletableFuture.completedFuture(
        new CountersView(
            Instant.EPOCH,
            List.of(new CountersView.Policy("web", 1200, 1_500_000, 0.25)),
            none,
            none,
            List.of(
                new CountersView.Hop(
                    "fw", CountersView.Direction.OUT, "deliver", 600, 900_000, 0.1)),
            List.of(new CountersView.Middlebox("fw1", "fw", 1200, 1_500_000, 0.25)),
            List.of(new CountersView.Link("s1:3", "s2:1", 7, 700, 0)),
            List.of(new CountersView.Drop("policy", "a policy says so", 3, 180, 0)),
            List.of("s3")));
  }

  @Override
  public CompletableFuture<AuditView> audit() {
    AuditView.Report report =
        new AuditView.Report(
            "s1",
            Instant.EPOCH,
            null,
            812,
            1,
            0,
            0,
            List.of("web"),
            false,
            List.of(
                new AuditView.Difference(
                    AuditView.Kind.MISSING, 101, "classify", 2, "tcp_dst=0x50")));
    return CompletableFuture.completedFuture(
        new AuditView(false, List.of(report), List.of(report)));
  }

  @Override
  public CompletableFuture<String> metrics() {
    return CompletableFuture.completedFuture("steer_version 7.0\n");
  }
}
