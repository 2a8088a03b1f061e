package dev.steer.core.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedStoreTest {
  /** Where SQLite's header has the user's version. */
  private static final int FORMAT_AT = 60;

  @TempDir Path dir;

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  @Test
  void keepsWhatWasWritten() {
    Path odd = dir.resolve("a folder?x=%41#");
    try (Store store = EmbeddedStore.open(odd)) {
      store.write(
          Map.of("a/1", bytes("x"), "a/2", bytes(""), "a/3", bytes("y"), "b", bytes("z")),
          Set.of());
      store.write(Map.of("a/1", bytes("new")), Set.of("a/3"));
      assertThatThrownBy(() -> EmbeddedStore.open(odd))
          .hasMessageContaining("in use by another steer daemon");
    }
    try (Store store = EmbeddedStore.open(odd)) {
      assertThat(store.keys("a/")).containsExactly("a/1", "a/2");
      assertThat(store.get("a/1")).contains(bytes("new"));
      assertThat(store.get("a/2")).contains(bytes(""));
      assertThat(store.get("a/3")).isEmpty();
    }
  }

  @Test
  void refusesDamageAndNewerFormatsAndLeavesTheFileAlone() throws IOException {
    try (Store store = EmbeddedStore.open(dir)) {
      store.write(Map.of("key", bytes("precious")), Set.of());
    }
    byte[] whole = Files.readAllBytes(dir.resolve("steer.db"));
    byte[] flipped = whole.clone();
    flipped[new String(whole, StandardCharsets.ISO_8859_1).indexOf("precious")] ^= 1;
    for (byte[] damaged :
        List.of(
            new byte[0], new byte[whole.length], Arrays.copyOf(whole, whole.length / 2), flipped)) {
      assertRefused(damaged, "is damaged");
    }
    assertRefused(ByteBuffer.wrap(whole).putInt(FORMAT_AT, 3).array(), "newer steer");
    assertThatThrownBy(() -> EmbeddedStore.open(dir.resolve("steer.db")))
        .hasMessageContaining("cannot keep data in");
  }

  @Test
  void aFileInFormatOneIsStampedAnewOnlyByAWrite() throws IOException {
    try (Store store = EmbeddedStore.open(dir)) {
      store.write(Map.of("old", bytes("x")), Set.of());
    }
    Path file = dir.resolve("steer.db");
    Files.write(file, ByteBuffer.wrap(Files.readAllBytes(file)).putInt(FORMAT_AT, 1).array());
    try (Store store = EmbeddedStore.open(dir)) {
      assertThat(store.get("old")).contains(bytes("x"));
    }
    assertThat(ByteBuffer.wrap(Files.readAllBytes(file)).getInt(FORMAT_AT)).isEqualTo(1);
    try (Store store = EmbeddedStore.open(dir)) {
      store.write(Map.of("new", bytes("y")), Set.of());
      assertThat(store.keys("")).containsExactly("new", "old");
    }
    assertThat(ByteBuffer.wrap(Files.readAllBytes(file)).getInt(FORMAT_AT)).isEqualTo(2);
  }

  private void assertRefused(byte[] content, String message) throws IOException {
    Path file = Files.write(dir.resolve("steer.db"), content);
    assertThatThrownBy(() -> EmbeddedStore.open(dir))
        .isInstanceOf(StoreException.class)
        .hasMessageContaining(message);
    assertThat(file).hasBinaryContent(content);
  }

  @Test
  void survivesBeingKilledInMidWrite() throws IOException {
    Process writer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Djava.io.tmpdir=" + dir,
                "-cp",
                System.getProperty("java.class.path"),
                Writer.class.getName(),
                dir.toString())
            .start();
    try (BufferedReader lines = writer.inputReader()) {
      assertThat(lines.lines().anyMatch("20"::equals)).isTrue();
      assertThatThrownBy(() -> EmbeddedStore.open(dir))
          .hasMessageContaining("in use by another steer daemon");
    } finally {
      writer.destroyForcibly().onExit().join();
    }
    try (Store store = EmbeddedStore.open(dir)) {
      byte[] value = store.get("a").orElseThrow();
      assertThat(ByteBuffer.wrap(value).getInt()).isGreaterThanOrEqualTo(20);
      assertThat(store.get("b")).contains(value);
    }
  }

  /** Writes pairs, and prints the number of each once it is acknowledged. */
  static final class Writer {
    public static void main(String[] arguments) {
      Store store = EmbeddedStore.open(Path.of(arguments[0]));
      for (int count = 0; !System.out.checkError(); count++) {
        byte[] value = ByteBuffer.allocate(20_000).putInt(count).array();
        store.write(Map.of("a", value, "b", value), Set.of());
        System.out.println(count);
      }
    }
  }
}
