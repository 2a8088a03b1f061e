package dev.steer.apps.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.reactions.ReactionStore;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.policy.balance.Balance;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StateStoreTest {
  @TempDir Path folder;

  private static Deployment apply(StateStore archive, Deployment now, String via) {
    Deployment staged = CompiledVersions.stage(now, CompiledVersions.chain(via), 0);
    archive.save(staged, archive.draft(staged.current(), via));
    archive.save(staged.finished());
    return staged.finished();
  }

  @Test
  void everyStageOfAChangeComesBackAsItWasSaved() {
    for (int keepSeconds : List.of(0, 60)) {
      try (Store store = EmbeddedStore.open(folder.resolve("keep" + keepSeconds))) {
        StateStore archive = new StateStore(store);
        Deployment at =
            CompiledVersions.stage(
                apply(archive, archive.load(), "fw, ids"),
                CompiledVersions.chain("ids, fw"),
                keepSeconds);
        archive.save(at, archive.draft(at.current(), "reorder"));
        while (at.rollout() != null || at.kept() != null) {
          assertThat(new StateStore(store).load()).isEqualTo(at);
          at = at.rollout() == null ? at.release() : at.advance(Instant.EPOCH);
          archive.save(at);
        }
        assertThat(new StateStore(store).load()).isEqualTo(at);
      }
    }
  }

  @Test
  void theHistoryIsBoundedAndForgetsACancelledVersion() {
    try (Store store = EmbeddedStore.open(folder)) {
      StateStore archive = new StateStore(store);
      Deployment at = archive.load();
      for (int version = 1; version <= StateStore.HISTORY + 2; version++) {
        at = apply(archive, at, "fw");
      }
      Deployment staged = CompiledVersions.stage(at, CompiledVersions.chain("ids"), 0);
      archive.save(staged, archive.draft(staged.current(), "cancelled"));
      archive.save(staged.undo());
      assertThat(archive.history())
          .hasSize(StateStore.HISTORY)
          .allMatch(entry -> entry.summary().equals("fw"));
      assertThat(archive.document(2)).isEmpty();
      assertThat(archive.document(3)).contains(at.current().document());
    }
  }

  @Test
  void aDataFolderInFormatOneOpensWhole() throws IOException {
    try (InputStream fixture = StateStoreTest.class.getResourceAsStream("format-1/steer.db")) {
      Files.copy(fixture, folder.resolve("steer.db"));
    }
    try (Store store = EmbeddedStore.open(folder)) {
      StateStore archive = new StateStore(store);
      Deployment loaded = archive.load();
      assertThat(archive.history()).extracting(StateStore.Entry::version).containsExactly(1L, 2L);
      assertThat(loaded.current().document().policies().get(1).via())
          .extracting(hop -> hop.type())
          .containsExactly("monitor", "fw");
      assertThat(loaded.kept().release().version()).isEqualTo(1);
      assertThat(loaded.current().fleet().drained()).containsExactly("fw2");
      // A key whose form had changed would have been given a second number.
      assertThat(loaded.numbers().labels().ids()).hasSize(24);
      assertThat(archive.loadConditions().encap()).isEqualTo("vlan");
    }
  }

  @Test
  void reactionsTagsAndBalanceInFormatOneOpenWhole() throws IOException {
    try (InputStream fixture =
        StateStoreTest.class.getResourceAsStream("format-1-all-keys/steer.db")) {
      Files.copy(fixture, folder.resolve("steer.db"));
    }
    try (Store store = EmbeddedStore.open(folder)) {
      StateStore archive = new StateStore(store);
      assertThat(archive.load().current().overlay().diversions()).hasSize(1);
      assertThat(new ReactionStore(store).load().measures())
          .extracting(measure -> measure.reaction() + " " + measure.packet())
          .containsExactly("block udp 10.9.9.9:9 10.9.9.8:9", "look udp 10.9.9.9:9 10.9.9.8:9");
      assertThat(archive.loadTags().tags())
          .hasSize(5)
          .contains(new Tag("nat", 5, new Tag.Meaning(11, "", "10.1.0.1", 0), false));
      assertThat(archive.loadBalance())
          .isEqualTo(
              new Balance(
                  Map.of("fw", List.of(new Balance.Move(3, "fw1", "fw2"))),
                  Map.of(1L, Map.of(2L, List.of(new Balance.Turn(4, 1, 255))))));
    }
  }

  @Test
  void damageIsNeverTakenForAnEmptyPolicy() {
    try (Store store = EmbeddedStore.open(folder)) {
      StateStore archive = new StateStore(store);
      apply(archive, archive.load(), "fw");
      for (String key : store.keys("steering/")) {
        if (!key.contains("history")) {
          byte[] whole = store.get(key).orElseThrow();
          store.write(Map.of(), Set.of(key));
          assertThatThrownBy(archive::load)
              .isInstanceOf(StoreException.class)
              .hasMessageContaining(key);
          store.write(Map.of(key, Arrays.copyOf(whole, whole.length / 2)), Set.of());
          assertThatThrownBy(archive::load)
              .isInstanceOf(StoreException.class)
              .hasMessageContaining(key);
          store.write(Map.of(key, whole), Set.of());
        }
      }
    }
  }
}
