package dev.steer.apps.telemetry;

import com.google.common.base.Throwables;
import dev.steer.apps.control.AuditView;
import dev.steer.apps.control.AuditView.Difference;
import dev.steer.apps.control.AuditView.Kind;
import dev.steer.apps.control.AuditView.Report;
import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.spec.TableNames;
import dev.steer.core.Fabric;
import dev.steer.core.flow.Match;
import dev.steer.core.reconcile.Discrepancy;
import dev.steer.core.time.Clocks;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads every switch's flows back, and says what is wrong with them and whom that affects. */
public final class FlowAudit {
  private static final int MOST_DIFFERENCES = 100;

  private final Snapshot snapshot;
  private final PortNames names;

  private FlowAudit(Snapshot snapshot) {
    this.snapshot = snapshot;
    names = snapshot.names();
  }

  /**
   * Must be called on the state thread.
   *
   * @param refusals why each connected switch that lacks its flows does
   */
  public static CompletableFuture<AuditView> run(
      Fabric fabric, Snapshot snapshot, Map<Long, String> refusals, Executor workers) {
    FlowAudit audit = new FlowAudit(snapshot);
    List<CompletableFuture<Report>> reports = new ArrayList<>();
    List<CompletableFuture<Report>> repairs = new ArrayList<>();
    for (long dpid : snapshot.network().switches().keySet()) {
      String refusal = refusals.get(dpid);
      reports.add(
          fabric
              .inspect(dpid)
              .handleAsync(
                  (found, failure) ->
                      failure == null
                          ? audit.report(dpid, found, refusal)
                          : audit.unread(dpid, failure),
                  workers));
      for (Discrepancy mended : fabric.repairs(dpid)) {
        repairs.add(CompletableFuture.supplyAsync(() -> audit.report(dpid, mended, null), workers));
      }
    }
    return sorted(reports, Comparator.comparing(Report::name))
        .thenCombine(
            sorted(repairs, Comparator.comparing(Report::time)),
            (now, mended) -> new AuditView(now.stream().allMatch(FlowAudit::clean), now, mended));
  }

  private static boolean clean(Report report) {
    return report.problem() == null && report.differences().isEmpty();
  }

  private static CompletableFuture<List<Report>> sorted(
      List<CompletableFuture<Report>> reports, Comparator<Report> order) {
    return CompletableFuture.allOf(reports.toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> reports.stream().map(CompletableFuture::join).sorted(order).toList());
  }

  private Report unread(long dpid, Throwable failure) {
    String cause = Throwables.getRootCause(failure).getMessage();
    return new Report(
        names.name(dpid), Clocks.wall(), cause, 0, 0, 0, 0, List.of(), false, List.of());
  }

  private Report report(long dpid, Discrepancy found, @Nullable String problem) {
    AffectedPolicies dependents = new AffectedPolicies(snapshot);
    found.missing().forEach(dependents::addOwn);
    found.changed().forEach(dependents::addOwn);
    found
        .foreign()
        .forEach(flow -> dependents.addForeign(flow.table(), flow.priority(), flow.match()));
    Stream<Difference> own =
        Stream.concat(
            found.changed().stream()
                .map(flow -> difference(Kind.CHANGED, flow.table(), flow.priority(), flow.match())),
            found.missing().stream()
                .map(
                    flow -> difference(Kind.MISSING, flow.table(), flow.priority(), flow.match())));
    Stream<Difference> foreign =
        found.foreign().stream()
            .map(flow -> difference(Kind.FOREIGN, flow.table(), flow.priority(), flow.match()));
    return new Report(
        names.name(dpid),
        Clocks.toWall(found.time()),
        problem,
        found.held(),
        found.missing().size(),
        found.changed().size(),
        found.foreign().size(),
        found.any() ? dependents.policies() : List.of(),
        dependents.shared(),
        Stream.concat(foreign, own).limit(MOST_DIFFERENCES).toList());
  }

  private static Difference difference(Kind kind, int table, int priority, @Nullable Match match) {
    String text =
        match == null
            ? "fields that steer does not use"
            : match.toString().toLowerCase(Locale.ROOT);
    return new Difference(kind, table, TableNames.name(table), priority, text);
  }
}
