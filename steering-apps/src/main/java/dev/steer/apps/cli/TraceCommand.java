package dev.steer.apps.cli;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.ViewJson;
import dev.steer.apps.trace.OfflineTrace;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.table.Header;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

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
final class TraceCommand extends RemoteCommand {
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
  @Nullable String source() {
    return file == null ? null : file.name();
  }

  @Override
  int run() {
    TraceRequest question;
    try {
      question =
          new TraceRequest(
              from, Header.parse(String.join(" ", packet)), mac, vlan, to, on, onReply);
    } catch (IllegalArgumentException e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
    return file == null ? show(live(question)) : offline(file, question);
  }

  private int show(Node trace) {
    return report(trace, () -> new TraceReport(terminal, file == null).print(trace));
  }

  private Node live(TraceRequest question) {
    Map<String, @Nullable Object> body = new LinkedHashMap<>();
    body.put("from", question.from());
    body.put("packet", question.packet().toString());
    body.put("mac", question.mac());
    body.put("vlan", question.vlan());
    body.put("to", question.to());
    body.put("on", question.on());
    body.put("onReply", question.onReply());
    return client().send("POST", "trace", ApiClient.Body.json(body));
  }

  /** A document that analysis refuses is traced too, since that explains the finding's example. */
  private int offline(PolicyFile policy, TraceRequest question) {
    if (api != null || to != null) {
      throw new CommandFailure(
          Exit.USAGE,
          "--file needs no daemon; leave out either it or " + (api != null ? "--api" : "--to"));
    }
    OfflineCheck examined = OfflineCheck.thorough(policy.parse(terminal));
    boolean meaningful =
        examined.findings().stream().noneMatch(it -> it.kind() == Finding.Kind.INVALID);
    Document document = meaningful ? examined.parsed().document() : examined.accepted(policy);
    Node trace;
    try {
      OfflineTrace tracer =
          new OfflineTrace(
              Objects.requireNonNull(document), Objects.requireNonNull(examined.table()));
      trace = Node.parse(ViewJson.line(tracer.trace(question)));
    } catch (Refusal e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
    if (examined.errors() == 0) {
      return show(trace);
    }
    Node findings = examined.report().get("findings");
    show(trace.with("findings", findings));
    CommonText.findingsAside(
        terminal,
        policy.name(),
        findings.items().stream().filter(it -> it.text("severity").equals("error")).toList());
    return Exit.REFUSED;
  }
}
