package dev.steer.apps.cli.serve;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cluster.ClusterMember;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code serve} that make it one of several controllers. */
final class ClusterOptions {
  /** The least that etcd grants with its default election time-out. */
  private static final int SHORTEST_LEASE = 2;

  private static final int LONGEST_LEASE = 300;

  @Option(
      names = "--store",
      paramLabel = "URL",
      description = "Be one of several controllers, with the state in " + EtcdOptions.FORM + ".")
  private @Nullable String store;

  @Option(
      names = "--advertise",
      paramLabel = "URL",
      description = "Where the other controllers reach this one's API. Default: --api.")
  private @Nullable String advertise;

  @Option(
      names = "--lease-seconds",
      paramLabel = "N",
      description = "How long a silent leader is waited for. Default: " + SHORTEST_LEASE + ".")
  private @Nullable Integer leaseSeconds;

  @Mixin private EtcdOptions etcd;

  /** Null for the embedded store. */
  ClusterMember.@Nullable Settings settings(
      Terminal terminal, InetSocketAddress api, SecurityOptions guards, @Nullable Path data) {
    if (store == null) {
      etcd.expectNone();
      if (advertise != null || leaseSeconds != null || guards.trustsPeers()) {
        throw new CommandFailure(
            Exit.USAGE, "--advertise, --lease-seconds and --api-ca need --store");
      }
      return null;
    }
    int lease = Objects.requireNonNullElse(leaseSeconds, SHORTEST_LEASE);
    if (lease < SHORTEST_LEASE || lease > LONGEST_LEASE) {
      throw new CommandFailure(
          Exit.USAGE, "--lease-seconds must be from " + SHORTEST_LEASE + " to " + LONGEST_LEASE);
    }
    if (advertise == null && api.getAddress().isAnyLocalAddress()) {
      throw new CommandFailure(
          Exit.USAGE,
          "--api names no one address, so tell the other controllers one: --advertise URL");
    }
    if (advertise != null && !isOrigin(advertise)) {
      throw new CommandFailure(
          Exit.USAGE, "--advertise must be a URL such as https://192.0.2.1:8080");
    }
    SSLContext trust = guards.peerTrust();
    return new ClusterMember.Settings(
        etcd.settings("--store", store, terminal), Duration.ofSeconds(lease), trust, data);
  }

  private static boolean isOrigin(String url) {
    try {
      return url.matches("https?://[^/?#@]+/?") && URI.create(url).getHost() != null;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  String advertised(String listening) {
    return advertise == null ? listening : advertise.replaceFirst("/$", "");
  }
}
