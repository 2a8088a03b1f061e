package dev.steer.apps.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.core.store.Store;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreMigrationTest {
  @Test
  void onlyAWholeSourceReplacesATargetAndOnlyWhenAsked(@TempDir Path folder) {
    try (StoreMigration migration = new StoreMigration()) {
      Store source = migration.open(folder.resolve("source"));
      Store target = migration.open(folder.resolve("target"));
      assertThatThrownBy(() -> StoreMigration.verify(source))
          .hasMessageContaining("holds no state");
      source.write(
          Map.of("steering/documents/1", new byte[] {1}, "both", new byte[] {2}), Set.of());
      assertThatThrownBy(() -> StoreMigration.verify(source)).hasMessageContaining("damaged");

      target.write(Map.of("both", new byte[] {3}, "old", new byte[] {4}), Set.of());
      assertThatThrownBy(() -> StoreMigration.copy(source, 1, target, false))
          .hasMessageContaining("--replace");
      assertThat(target.keys("")).containsExactly("both", "old");
      StoreMigration.copy(source, 1, target, true);
      assertThat(target.keys("")).containsExactly("both", "steering/documents/1");
      assertThat(target.get("both").orElseThrow()).containsExactly(2);
    }
  }
}
