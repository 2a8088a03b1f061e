package dev.steer.apps.deployment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.PortNames;
import dev.steer.core.network.Network;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.RuleTable;
import java.util.Map;
import java.util.Random;

/** Builds deployments from YAML, with no network. */
public final class CompiledVersions {
  private CompiledVersions() {}

  public static Document document(String yaml) {
    Parsed parsed = DocumentReader.read(yaml.getBytes(UTF_8), Format.YAML);
    assertThat(parsed.findings()).isEmpty();
    return parsed.document();
  }

  public static Deployment initial() {
    return Deployment.initial(new Random(1));
  }

  /** The first stage of applying a document. */
  public static Deployment stage(Deployment now, String yaml, int keepSeconds) {
    return stage(now, document(yaml), keepSeconds);
  }

  /** Compiles from the table in force, as the daemon does. */
  public static Deployment stage(Deployment now, Document document, int keepSeconds) {
    CompiledVersion previous = now.current();
    long version = previous.version() + 1;
    PortNames names = new PortNames(document, Network.EMPTY);
    RuleTable table =
        Compiler.compile(document, SourceMap.NONE, names::pin, previous.table()).table();
    Fleet fleet = previous.fleet().next(version, document, table, names);
    CompiledVersion next =
        new CompiledVersion(version, document, Map.of(), table, fleet, previous.overlay());
    return now.stage(previous, next, previous.planTo(next, keepSeconds > 0), keepSeconds, false);
  }

  public static Deployment apply(Deployment now, String yaml) {
    return stage(now, yaml, 0).finished();
  }

  /** Two firewalls and a detector, with one policy. */
  public static String chain(String via) {
    return """
        middleboxes:
          - {name: fw1, type: fw, in: "s1:3", out: "s1:4"}
          - {name: fw2, type: fw, in: "s2:3", out: "s2:4", weight: 3}
          - {name: ids1, type: ids, in: "s2:5", out: "s2:6"}
        policies:
          - {name: web, from: "s1:1", match: {proto: tcp, dstPort: 80}, via: [%s]}
        """
        .formatted(via);
  }
}
