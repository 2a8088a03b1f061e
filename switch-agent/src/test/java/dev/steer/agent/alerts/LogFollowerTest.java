package dev.steer.agent.alerts;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogFollowerTest {
  private Path log;
  private Path old;
  private LogFollower follower;

  @BeforeEach
  void name(@TempDir Path folder) {
    log = folder.resolve("fast.log");
    old = folder.resolve("fast.log.1");
  }

  @AfterEach
  void close() throws IOException {
    follower.close();
  }

  private void follow(boolean fromStart) throws IOException {
    follower = new LogFollower(log, fromStart, note -> {});
  }

  private static void append(Path file, String text) throws IOException {
    Files.writeString(file, text, CREATE, APPEND);
  }

  private List<String> lines() throws IOException {
    List<String> lines = new ArrayList<>();
    boolean more = true;
    while (more) {
      more = follower.poll(lines::add);
    }
    return lines;
  }

  @Test
  void itStartsWithTheLineThatIsBeingWritten() throws IOException {
    append(log, "past\npre");
    follow(false);
    assertThat(lines()).isEmpty();
    append(log, "sent\nfut");
    assertThat(lines()).containsExactly("present");
  }

  @Test
  void aLineEndsInEitherCharacterOrBoth() throws IOException {
    append(log, "past\rpre");
    follow(false);
    append(log, "sent\rtwo\r");
    assertThat(lines()).containsExactly("present", "two");
    append(log, "\nthree\nfour\r\n");
    assertThat(lines()).containsExactly("three", "four");
  }

  @Test
  void aFileThatAppearsLaterIsReadWhole() throws IOException {
    follow(false);
    assertThat(lines()).isEmpty();
    append(log, "first\n");
    assertThat(lines()).containsExactly("first");
  }

  @Test
  void aRenamedFileIsStillReadBesideTheNewOne() throws IOException {
    append(log, "one\ntw");
    follow(true);
    Files.move(log, old);
    append(log, "four\n");
    assertThat(lines()).containsExactly("one", "four");
    append(old, "o\nthree\n");
    assertThat(lines()).containsExactly("two", "three");
  }

  @Test
  void aTruncationIsNoticedEvenOnceTheFileHasGrownPastWhereItWas() throws IOException {
    append(log, "one\nhal");
    follow(true);
    assertThat(lines()).containsExactly("one");
    Files.writeString(log, "a longer line\n");
    assertThat(lines()).containsExactly("a longer line");
    Files.writeString(log, "\0".repeat(14) + "after a hole\n");
    assertThat(lines()).containsExactly("after a hole");
  }

  @Test
  void byteOrderMarksAndEndlessLinesDoNoHarm() throws IOException {
    Files.write(log, "wide\n".getBytes(UTF_16));
    follow(true);
    append(log, "\ufeffnarrow\n" + "x".repeat(Tail.MAX_LINE + 9) + "\nnext\n");
    assertThat(lines())
        .map(line -> line.length() > 99 ? "" + line.length() : line)
        .containsExactly("wide", "narrow", "" + Tail.MAX_LINE, "next");
  }

  @Test
  void everyLineComesOnceHoweverItIsSplitAndTheFileTurnedOver() throws IOException {
    Random random = new Random(6);
    append(log, "");
    follow(false);
    for (int number = 0; number < 1_000; number++) {
      String line = number + " é" + "x".repeat(random.nextInt(700));
      byte[] bytes = (line + "\n").getBytes(UTF_8);
      int cut = random.nextInt(random.nextBoolean() ? 8 : bytes.length) % bytes.length;
      Files.write(log, Arrays.copyOf(bytes, cut), CREATE, APPEND);
      assertThat(lines()).isEmpty();
      Files.write(log, Arrays.copyOfRange(bytes, cut, bytes.length), APPEND);
      int event = random.nextInt(20);
      if (event == 0) {
        Files.move(log, old, StandardCopyOption.REPLACE_EXISTING);
      }
      assertThat(lines()).containsExactly(line);
      if (event == 1) {
        Files.writeString(log, "");
      }
    }
  }
}
