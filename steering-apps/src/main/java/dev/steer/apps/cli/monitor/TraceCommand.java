package dev.steer.apps.cli.monitor;

import dev.steer.apps.cli.client.ApiClient;
import dev.steer.apps.cli.client.ApiReply;
import dev.steer.apps.cli.client.RemoteCommand;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.PolicyFile;
import dev.steer.apps.cli.offline.OfflineCheck;
import dev.steer.apps.cli.terminal.CommonText;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.RequestBodies;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.ViewJson;
import dev.steer.apps.trace.OfflineTrace;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code steer trace}. */
@Command(
    name = "trace",
    description =
        "Show which policy takes a packet, and every switch and box on its way there and back.",
    footer = {
      "  steer trace --from s1:1 'tcp 10.9.9.9:999 10.0.0.2:80'",
      "  steer trace --from s1:1 --to s3:1 'udp [fd00::1]:5353 [fd00::2]:53'",
      "  steer trace --from outside --on light=alarm 'tcp 10.9.9.9:999 10.0.0.2:80'",
      "  steer trace --file policy.yaml --from s1:1 'icmp 10.0.0.1 10.0.0.2'"
    })
public final class TraceCommand extends RemoteCommand {
  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Trace through this document, not the daemon's, taking every type to be alive.")
  private @Nullable PolicyFile file;

  @Option(
      names = "--from",
      required = true,
      paramLabel = "START",
      description = "Where the packet enters: a port such as s1:1, a location, a type or any.")
  private String from = "";

  @Option(
      names = "--mac",
      paramLabel = "MAC",
      description = "The sender's MAC. Default: that of the host at the port.")
  private @Nullable String mac;

  @Option(names = "--vlan", paramLabel = "ID", description = "The sender's own VLAN tag.")
  private @Nullable Integer vlan;

  @Option(
      names = "--to",
      paramLabel = "PORT|MAC",
      description = "The receiver. Default: the host that was seen with the destination address.")
  private @Nullable String to;

  @Option(
      names = "--on",
      paramLabel = "TYPE=CONTEXT",
      description = "Follow the branch that is taken when this type reports this context.")
  private Map<String, String> on = new LinkedHashMap<>();

  @Option(
      names = "--on-reply",
      paramLabel = "TYPE=CONTEXT",
      description = "The same for the reply.")
  private Map<String, String> onReply = new LinkedHashMap<>();

  @Parameters(
      arity = "1..*",
      paramLabel = "PACKET",
      description = "Its protocol, source and destination.")
  private List<String> packet;

  TraceCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected @Nullable String source() {
    return file == null ? null : file.name();
  }

  @Override
  protected int run() {
    TraceRequest request;
    try {
      request =
          new TraceRequest(
              from, Header.parse(String.join(" ", packet)), mac, vlan, to, on, onReply);
    } catch (IllegalArgumentException e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
    return file == null ? live(request) : offline(file, request);
  }

  private int live(TraceRequest request) {
    RequestBodies.TracePacket body =
        new RequestBodies.TracePacket(
            request.from(),
            request.packet().toString(),
            request.mac(),
            request.vlan(),
            request.to(),
            request.on(),
            request.onReply());
    ApiReply trace = client().send("POST", "trace", ApiClient.Body.json(body));
    return report(
        trace.json(), () -> new TraceReport(terminal, true).print(trace.as(TraceView.class)));
  }

  /** A document that analysis refuses is traced too, since that explains the finding's example. */
  private int offline(PolicyFile policy, TraceRequest request) {
    if (api != null || to != null) {
      throw new CommandFailure(
          Exit.USAGE,
          "--file needs no daemon; leave out either it or " + (api != null ? "--api" : "--to"));
    }
    OfflineCheck examined = OfflineCheck.thorough(policy.parse(terminal));
    boolean meaningful =
        examined.findings().stream().noneMatch(it -> it.kind() == Finding.Kind.INVALID);
    Document document = meaningful ? examined.parsed().document() : examined.accepted(policy);
    TraceView trace;
    try {
      OfflineTrace tracer =
          new OfflineTrace(
              Objects.requireNonNull(document), Objects.requireNonNull(examined.table()));
      trace = tracer.trace(request);
    } catch (Refusal e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
    Runnable inWords = () -> new TraceReport(terminal, false).print(trace);
    if (examined.errors() == 0) {
      return report(trace, inWords);
    }
    report(
        ViewJson.tree(trace).asObject().set("findings", ViewJson.tree(examined.findings())),
        inWords);
    CommonText.findingsAside(
        terminal, policy.name(), examined.findings().stream().filter(Finding::isError).toList());
    return Exit.REFUSED;
  }
}
