package dev.steer.apps.cli.serve;

import com.google.common.net.HostAndPort;
import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.core.cluster.EtcdSettings;
import dev.steer.core.tls.Pem;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach etcd. */
final class EtcdOptions {
  static final String FORM = "etcd://HOST:PORT,HOST:PORT[/PREFIX]";

  private static final String PASSWORD = "STEER_ETCD_PASSWORD";
  private static final Pattern URL = Pattern.compile("(?i)etcd(s?)://([^/]+)(?:/([\\w./-]*))?");
  private static final int DEFAULT_PORT = 2379;

  @Option(
      names = "--etcd-ca",
      paramLabel = "FILE",
      description = "Use TLS to etcd, and trust this authority.")
  private @Nullable Path authority;

  @Option(names = "--etcd-cert", paramLabel = "FILE", description = "A certificate to show etcd.")
  private @Nullable Path certificate;

  @Option(names = "--etcd-key", paramLabel = "FILE", description = "That certificate's key.")
  private @Nullable Path key;

  @Option(names = "--etcd-user", paramLabel = "NAME", description = "Sign in to etcd as this user.")
  private @Nullable String user;

  @Option(
      names = "--etcd-password-file",
      paramLabel = "FILE",
      description = "Holds that user's password. Default: " + PASSWORD + ".")
  private @Nullable Path passwordFile;

  /** Refuses these options where there is no etcd for them to apply to. */
  void expectNone() {
    if (Stream.of(authority, certificate, key, user, passwordFile).anyMatch(Objects::nonNull)) {
      throw new CommandFailure(Exit.USAGE, "the --etcd options need a store in etcd: " + FORM);
    }
  }

  /** The URL is never repeated in an error, in case it has a password in it. */
  EtcdSettings settings(String option, String url, Terminal terminal) {
    if (url.contains("@")) {
      throw new CommandFailure(
          Exit.USAGE,
          option + " takes no password, which ps would show; use --etcd-user and " + PASSWORD);
    }
    CommandFailure wrong = new CommandFailure(Exit.USAGE, option + " must have the form " + FORM);
    Matcher parts = URL.matcher(url.strip().replaceAll("(?i),\\s*(etcds?://)?", ","));
    if (!parts.matches()) {
      throw wrong;
    }
    List<String> endpoints = new ArrayList<>();
    for (String endpoint : parts.group(2).split(",")) {
      try {
        HostAndPort address = HostAndPort.fromString(endpoint).withDefaultPort(DEFAULT_PORT);
        if (address.getPort() == 0 || URI.create("//" + address).getHost() == null) {
          throw wrong;
        }
        endpoints.add(address.toString());
      } catch (IllegalArgumentException e) {
        throw wrong;
      }
    }
    if (endpoints.isEmpty()) {
      throw wrong;
    }
    String prefix = Objects.requireNonNullElse(parts.group(3), "").replaceAll("^/+|/+$", "");
    try {
      return new EtcdSettings(
          endpoints,
          "/" + (prefix.isEmpty() ? "steer" : prefix) + "/",
          !parts.group(1).isEmpty() || authority != null || certificate != null,
          authority == null ? List.of() : Pem.certificates(authority),
          SecurityOptions.identity("--etcd", certificate, key),
          login(terminal));
    } catch (IOException e) {
      throw new CommandFailure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
  }

  private EtcdSettings.@Nullable Login login(Terminal terminal) {
    String password =
        passwordFile == null
            ? terminal.variable(PASSWORD)
            : SecretFile.read("--etcd-password-file", passwordFile).strip();
    if (user == null && password == null) {
      return null;
    }
    if (user == null || !user.matches("[^:]+") || password == null || password.isEmpty()) {
      throw new CommandFailure(
          Exit.USAGE,
          "etcd needs both a name alone in --etcd-user, and a password in --etcd-password-file or "
              + PASSWORD);
    }
    return new EtcdSettings.Login(user, password);
  }
}
