package dev.steer.apps.cli.serve;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.cli.Run;
import dev.steer.apps.cli.command.Exit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every serve here is refused, which shows what it read without starting a daemon. */
@Timeout(120)
class ConfigFileTest {
  @TempDir Path folder;

  private Run serve(String settings, String... options) throws IOException {
    Path file = Files.writeString(folder.resolve("steer.yaml"), settings, UTF_16);
    Stream<String> fixed =
        Stream.of("serve", "--openflow=127.0.0.1:0", "--api=127.0.0.1:0", "--config=" + file);
    String[] args = Stream.concat(fixed, Stream.of(options)).toArray(String[]::new);
    return Run.of(Map.of("HOME", folder.toString()), "", false, args);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          encap: gre         | steer.yaml:2:8: encap "gre" is unknown
          encpa: nsh         | steer.yaml:2:1: error: unknown key "encpa"; did you mean "encap"?
          encap: [nsh, mac]  | steer.yaml:2:8: encap takes one value
          cache-lag-ms: soon | steer.yaml:2:15: Invalid value
          allow-dpid: []     | steer.yaml:2:1: error: allow-dpid: has no value
          data: ~/steer      | write the path in full
          config: other.yaml | unknown key "config"
          token: hunter2     | set STEER_TOKEN
          """)
  void aMistakeIsRefusedAtItsPlace(String setting, String message) throws IOException {
    Run run = serve("# settings\r\n" + setting + "\r\n");
    assertThat(run.status()).isEqualTo(Exit.USAGE);
    assertThat(run.err()).contains(message).doesNotContain("hunter2");
    assertThat(folder.resolve(".local")).doesNotExist();
  }

  @Test
  void theCommandLineWins() throws IOException {
    assertThat(serve("encap: nsh", "--encap", "gre").err()).startsWith("steer: --encap \"gre\"");
    assertThat(serve("# nothing\n", "--encap", "gre").err()).startsWith("steer: --encap \"gre\"");
  }

  @Test
  void aRelativePathStartsAtTheFile() throws IOException {
    assertThat(serve("tokens: beside").err()).contains("does not exist");
    Files.writeString(folder.resolve("beside"), "# No such role.\nowner 0123456789abcdef0123\n");
    Run run = serve("tokens: beside");
    assertThat(run.status()).isEqualTo(Exit.USAGE);
    assertThat(run.err()).doesNotContain("does not exist").containsPattern("line 2|:2");
  }
}
