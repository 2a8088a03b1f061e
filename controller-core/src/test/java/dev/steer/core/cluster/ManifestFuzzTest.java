package dev.steer.core.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.cluster.Manifest.Blob;
import dev.steer.core.store.StoreException;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class ManifestFuzzTest {
  private static final int ROUNDS = 5000;
  private static final Manifest SAMPLE =
      new Manifest(
          new TreeMap<>(
              Map.of(
                  "a", new Blob(-1, 1), "b", new Blob(7, 3), "steering/\u00e9", new Blob(0, 64))));

  private final Random random = new Random(9);

  private byte[] damage(byte[] whole) {
    byte[] bytes =
        random.nextInt(4) == 0
            ? Arrays.copyOf(whole, 1 + random.nextInt(2 * whole.length))
            : whole.clone();
    for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
      bytes[random.nextInt(bytes.length)] =
          random.nextBoolean() ? (byte) random.nextInt() : whole[random.nextInt(whole.length)];
    }
    return bytes;
  }

  @Test
  void aDamagedListIsRefusedOrNamesOnlyValuesThatCouldExist() throws IOException {
    assertThat(Manifest.decode(SAMPLE.encode())).isEqualTo(SAMPLE);
    int refused = 0;
    for (int round = 0; round < ROUNDS; round++) {
      byte[] bytes = damage(SAMPLE.encode());
      try {
        Manifest read = Manifest.decode(bytes);
        assertThat(read.entries().values()).allMatch(blob -> blob.pieces() > 0);
        assertThat(Manifest.decode(read.encode())).isEqualTo(read);
      } catch (IOException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(ROUNDS / 10, ROUNDS * 9 / 10);
  }

  @Test
  void aDamagedValueIsRefusedOrUnharmed() {
    byte[] value = SAMPLE.encode();
    byte[] packed = Manifest.pack(value);
    int refused = 0;
    for (int round = 0; round < ROUNDS; round++) {
      try {
        assertThat(Manifest.unpack(damage(packed))).isEqualTo(value);
      } catch (IOException e) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(ROUNDS / 2);
  }

  @Test
  void aDamagedHeadIsReadOrRefusedInWordsAndNeverTakenForEmpty() {
    Blob list = new Blob(-2, 12);
    assertThat(Manifest.parseHead(Manifest.formatHead(list))).isEqualTo(list);
    int refused = 0;
    for (int round = 0; round < ROUNDS; round++) {
      String text = new String(damage(Manifest.formatHead(list).getBytes(UTF_8)), UTF_8);
      try {
        assertThat(Manifest.parseHead(text)).as(text).isNotNull();
      } catch (StoreException e) {
        assertThat(e.getMessage()).containsAnyOf("damaged", "newer steer");
        refused++;
      }
    }
    assertThat(refused).isBetween(ROUNDS / 10, ROUNDS * 9 / 10);
  }
}
