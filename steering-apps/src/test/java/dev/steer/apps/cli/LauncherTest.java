package dev.steer.apps.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.cli.command.Exit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs the real scripts on a tiny checkout, with stand-ins for Maven and the JDK. */
@Timeout(120)
class LauncherTest {
  private static final String MAVEN =
      """
      echo chatter
      echo built >>"$JAVA_HOME/builds"
      grep -q broken app/src/main/* && exit 1
      for module in steering-apps switch-agent; do
        mkdir -p $module/target/dependency
        touch $module/target/a.jar $module/target/dependency/b.jar
      done
      """;
  private static final String JAVA =
      """
      echo "$$ ${*: -1}"
      if [[ ${*: -1} == serve ]]; then read -r; fi
      """;

  @TempDir Path folder;
  private Path checkout;
  private Path tools;

  @BeforeEach
  void layOut() throws IOException {
    checkout = folder.resolve("my checkout");
    tools = folder.resolve("the tools");
    for (String name : List.of("pom.xml", ".mvn/jvm.config", "app/pom.xml", "app/src/main/A")) {
      write(checkout.resolve(name), name);
    }
    Files.createDirectories(checkout.resolve("scripts"));
    for (String script : List.of("scripts/steer", "scripts/launch.sh")) {
      Files.copy(
          Path.of("..", script), checkout.resolve(script), StandardCopyOption.COPY_ATTRIBUTES);
    }
    Files.createSymbolicLink(folder.resolve("link"), checkout.resolve("scripts/steer"));
    tool("mvn", MAVEN);
    tool("java", JAVA);
    tool("javac", "echo javac 17.0.1");
  }

  @Test
  void parallelCallsShareOneBuildAndBecomeJava() throws Exception {
    List<Process> calls = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      calls.add(start("two words"));
    }
    for (Process call : calls) {
      assertThat(finish(call).out()).isEqualTo(call.pid() + " two words\n");
    }
    assertThat(finish(start("status")).err()).isEmpty();
    assertThat(Files.readAllLines(tools.resolve("builds"))).hasSize(1);
  }

  @Test
  void aBuildIsKeptForAsLongAsItRuns() throws Exception {
    Process daemon = start("serve");
    try {
      assertThat(daemon.inputReader().readLine()).endsWith("serve");
      List<Path> running = builds();
      write(checkout.resolve("app/src/main/B"), "added");
      assertThat(finish(start("status")).err()).contains("chatter");
      assertThat(builds()).hasSize(2).containsAll(running);
    } finally {
      daemon.destroy();
      daemon.waitFor();
    }
    Files.delete(checkout.resolve("app/src/main/A"));
    finish(start("status"));
    assertThat(builds()).hasSize(1);
  }

  @Test
  void aFailedBuildNeverRunsTheOldOne() throws Exception {
    finish(start("status"));
    write(checkout.resolve("app/src/main/A"), "broken");
    Run run = finish(start("status"));
    assertThat(run.status()).isEqualTo(Exit.USAGE);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("the build failed");
  }

  @Test
  void aMissingOrOldJavaIsNamed() throws Exception {
    tool("javac", "echo javac 11.0.2");
    assertThat(finish(start("status")).err()).contains("Java 17", "11.0.2");
    Files.delete(tools.resolve("bin/javac"));
    assertThat(finish(start("status")).err()).contains("a JDK is needed");
    Files.delete(tools.resolve("bin/java"));
    assertThat(finish(start("status")).err()).contains("java was not found");
  }

  private List<Path> builds() throws IOException {
    try (Stream<Path> all = Files.list(checkout.resolve("target/launch"))) {
      return all.toList();
    }
  }

  private Process start(String argument) throws IOException {
    ProcessBuilder call = new ProcessBuilder("./link", argument).directory(folder.toFile());
    call.environment().put("JAVA_HOME", tools.toString());
    call.environment().merge("PATH", tools.resolve("bin") + ":", (old, first) -> first + old);
    return call.start();
  }

  private static Run finish(Process process) throws Exception {
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Run(process.waitFor(), out, err);
  }

  private void tool(String name, String script) throws IOException {
    Path file = write(tools.resolve("bin").resolve(name), "#!/usr/bin/env bash\n" + script);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
  }

  private static Path write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    return Files.writeString(file, text);
  }
}
