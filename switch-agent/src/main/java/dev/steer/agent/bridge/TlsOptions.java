package dev.steer.agent.bridge;

import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.TrustedAuthority;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The files with which Open vSwitch speaks TLS. One set serves all the bridges of a host. */
final class TlsOptions {
  @Option(
      names = "--certificate",
      paramLabel = "FILE",
      description = "For an ssl: controller: this host's certificate.")
  @Nullable Path certificate;

  @Option(names = "--private-key", paramLabel = "FILE", description = "That certificate's key.")
  @Nullable Path key;

  @Option(
      names = "--ca-cert",
      paramLabel = "FILE",
      description = "The authority that signed the controllers' certificates.")
  @Nullable Path authority;

  /**
   * The columns of the SSL table; none if no option was given. A wrong path would otherwise show
   * only in the switch's log, with the bridge cut off.
   *
   * @param local whether the switch reads the same files as this process
   */
  Map<String, String> columns(boolean local) {
    if (certificate == null && key == null && authority == null) {
      return Map.of();
    }
    if (certificate == null || key == null || authority == null) {
      throw AgentFailure.usage("--certificate, --private-key and --ca-cert go together");
    }
    if (local) {
      try {
        TrustedAuthority.in(certificate);
        TrustedAuthority.in(authority);
      } catch (IOException e) {
        throw AgentFailure.usage(String.valueOf(e.getMessage()));
      }
      if (!Files.isRegularFile(key)) {
        throw AgentFailure.usage("there is no key file " + key);
      }
    }
    return new TreeMap<>(
        Map.of(
            "certificate", certificate.toAbsolutePath().toString(),
            "private_key", key.toAbsolutePath().toString(),
            "ca_cert", authority.toAbsolutePath().toString()));
  }
}
