package dev.steer.apps.cli.serve;

import dev.steer.agent.console.TrustedAuthority;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.http.ApiServer;
import dev.steer.apps.http.auth.Tokens;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.tls.Pem;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRef;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code serve} that say who may use its two ports. */
final class SecurityOptions {
  @Option(
      names = "--tokens",
      paramLabel = "FILE",
      description = "The API's tokens, one a line: full TOKEN, read TOKEN or agent TOKEN BOX...")
  private @Nullable Path tokens;

  @Option(
      names = "--api-cert",
      paramLabel = "FILE",
      description = "Serve the API over TLS, with this certificate.")
  private @Nullable Path apiCertificate;

  @Option(names = "--api-key", paramLabel = "FILE", description = "That certificate's key.")
  private @Nullable Path apiKey;

  @Option(
      names = "--api-ca",
      paramLabel = "FILE",
      description = "Signed the other controllers' certificates. Default: --api-cert.")
  private @Nullable Path apiAuthority;

  @Option(
      names = "--openflow-cert",
      paramLabel = "FILE",
      description = "Require mutual TLS of switches, and show them this certificate.")
  private @Nullable Path openflowCertificate;

  @Option(names = "--openflow-key", paramLabel = "FILE", description = "That certificate's key.")
  private @Nullable Path openflowKey;

  @Option(
      names = "--openflow-ca",
      paramLabel = "FILE",
      description = "Signed the switches' certificates.")
  private @Nullable Path switchAuthority;

  @Option(
      names = "--allow-dpid",
      paramLabel = "ID,...",
      description = "Admit only the switches with these datapath ids. May be repeated.")
  private List<String> allowed = new ArrayList<>();

  ApiServer.Settings api(InetSocketAddress address, Terminal terminal) {
    try {
      Tokens known = Tokens.of(terminal.variable("STEER_TOKEN"));
      if (tokens != null) {
        known = known.with(tokens.toString(), SecretFile.read("--tokens", tokens));
      }
      Pem.Identity identity = identity("--api", apiCertificate, apiKey);
      return new ApiServer.Settings(
          address, known, identity == null ? null : identity.server(null));
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  SwitchListener.Settings openflow(InetSocketAddress address, boolean shared) {
    if ((openflowCertificate == null) != (switchAuthority == null)) {
      throw new CommandFailure(
          Exit.USAGE,
          "TLS for switches is mutual, so it needs all of --openflow-cert, --openflow-key and --openflow-ca");
    }
    Set<Long> dpids =
        allowed.stream()
            .flatMap(list -> List.of(list.split(",", -1)).stream())
            .map(SecurityOptions::dpid)
            .collect(Collectors.toSet());
    try {
      Pem.Identity identity = identity("--openflow", openflowCertificate, openflowKey);
      return new SwitchListener.Settings(
          address,
          identity == null || switchAuthority == null
              ? null
              : identity.server(Pem.certificates(switchAuthority)),
          dpids,
          shared);
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  boolean trustsPeers() {
    return apiAuthority != null;
  }

  @Nullable SSLContext peerTrust() {
    Path file = apiAuthority == null ? apiCertificate : apiAuthority;
    try {
      return file == null ? null : TrustedAuthority.in(file);
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  static Pem.@Nullable Identity identity(
      String prefix, @Nullable Path certificate, @Nullable Path key) throws IOException {
    if (certificate == null && key == null) {
      return null;
    }
    if (certificate == null || key == null) {
      throw new IOException(prefix + "-cert and " + prefix + "-key go together");
    }
    return Pem.identity(certificate, key);
  }

  private static long dpid(String text) {
    return PortRef.dpid(text.strip())
        .orElseThrow(
            () ->
                new CommandFailure(
                    Exit.USAGE,
                    "--allow-dpid "
                        + Names.quote(text)
                        + " is not a datapath id; write its 16 hexadecimal digits"));
  }

  private static CommandFailure unusable(IOException e) {
    return new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
  }
}
