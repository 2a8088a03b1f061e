package dev.steer.apps.cli.serve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.cli.Main;
import dev.steer.apps.cli.Run;
import dev.steer.apps.cli.command.Exit;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class ServeCommandTest {
  @TempDir Path folder;

  /** Runs a serve that is expected to fail, on free ports unless the options name others. */
  private Run refused(String... options) {
    List<String> args = new ArrayList<>(List.of(options));
    args.add(0, "serve");
    for (String listener : List.of("--openflow", "--api")) {
      if (!args.contains(listener)) {
        args.addAll(List.of(listener, "127.0.0.1:0"));
      }
    }
    Run run = Run.of(Map.of("HOME", folder.toString()), "", false, args.toArray(String[]::new));
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).hasLineCount(1).doesNotContain("Exception", "secret");
    return run;
  }

  @ParameterizedTest
  @CsvSource({
    "--encap, gre, 2, is unknown",
    "--store, http://127.0.0.1:2379, 2, --store must have the form",
    "--store, etcd://me:secret@127.0.0.1, 2, takes no password",
    "--etcd-user, me, 2, need a store in etcd",
    "--lease-seconds, 3, 2, need --store",
    "--api-key, missing.pem, 2, --api-cert and --api-key go together",
    "--openflow-cert, missing.pem, 2, is mutual",
    "--allow-dpid, s1, 2, is not a datapath id",
    "--tokens, secret, 2, it does not exist",
    "--cache-lag-ms, -1, 2, from 0 to",
    "--openflow, 127.0.0.1:70000, 2, --openflow needs HOST:PORT",
    "--api, localhost, 2, --api needs HOST:PORT",
    "--api, 0.0.0.0:0, 1, STEER_TOKEN"
  })
  void aSettingThatCannotWorkIsRefusedBeforeAnythingIsCreated(
      String option, String value, int status, String words) {
    Run run = refused(option, value);
    assertThat(run.status()).isEqualTo(status);
    assertThat(run.err()).contains(words);
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aPortInUseIsNamed() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      for (String listener : List.of("--api", "--openflow")) {
        Run run = refused(listener, "127.0.0.1:" + taken.getLocalPort());
        assertThat(run.status()).isEqualTo(Exit.REFUSED);
        assertThat(run.err()).contains(":" + taken.getLocalPort());
      }
    }
  }

  @Test
  void anUnusableDataFolderIsNamed() throws IOException {
    String file = Files.createFile(folder.resolve("a file")).toString();
    assertThat(refused("--data", file).err()).contains(file);
  }

  @Test
  void itAnnouncesItselfServesAndStopsCleanly() throws Exception {
    ProcessBuilder serve =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName(),
            "serve",
            "--openflow=127.0.0.1:0",
            "--api=127.0.0.1:0");
    serve
        .environment()
        .putAll(Map.of("XDG_STATE_HOME", folder.toString(), "STEER_TOKEN", "sesame"));
    Path log = folder.resolve("log");
    Process daemon = serve.redirectError(log.toFile()).start();
    try {
      String ready = daemon.inputReader().readLine();
      String address = "127\\.0\\.0\\.1:[1-9]\\d*";
      assertThat(ready)
          .as(Files.readString(log))
          .matches("steer is ready: openflow " + address + ", api http://" + address);
      String api = ready.substring(ready.indexOf("http"));
      Map<String, String> env = Map.of("STEER_API", api, "STEER_TOKEN", "sesame");
      assertThat(Run.of(env, "default: allow", false, "apply", "-").status()).isZero();
      assertThat(Run.of(Map.of("STEER_API", api), "", false, "status").status())
          .isEqualTo(Exit.REFUSED);
      assertThat(folder.resolve("steer")).isNotEmptyDirectory();

      daemon.toHandle().destroy();
      assertThat(daemon.inputReader().readLine()).isNull();
      assertThat(daemon.waitFor()).isZero();
      assertThat(Files.readString(log))
          .contains("version 1", "Stopped")
          .doesNotContain("sesame", "ERROR");
    } finally {
      daemon.destroyForcibly();
    }
  }
}
