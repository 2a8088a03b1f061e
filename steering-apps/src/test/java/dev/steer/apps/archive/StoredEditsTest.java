package dev.steer.apps.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.apps.cluster.StoreMigration;
import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Policy;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Versions that are stored as edits of the one before. */
class StoredEditsTest {
  private static final List<Policy> POLICIES =
      IntStream.range(0, 24)
          .mapToObj("policies: [{name: p%1$d, match: {proto: tcp, dstPort: %1$d}}]"::formatted)
          .map(yaml -> CompiledVersions.document(yaml).policies().get(0))
          .toList();

  @TempDir Path folder;
  private final Random random = new Random(1);
  private final Map<Long, Document> acknowledged = new HashMap<>();
  private Store store;
  private StateStore archive;
  private Deployment at;

  @BeforeEach
  void open() {
    store = EmbeddedStore.open(folder);
    restart();
  }

  @AfterEach
  void close() {
    store.close();
  }

  private void restart() {
    archive = new StateStore(store);
    at = archive.load();
  }

  private Deployment stage(List<Policy> policies, int keepSeconds) {
    Deployment staged =
        CompiledVersions.stage(at, at.current().document().withPolicies(policies), keepSeconds);
    archive.save(staged, archive.draft(staged.current(), "edit"));
    return staged;
  }

  private void apply(List<Policy> policies, int keepSeconds) {
    at = stage(policies, keepSeconds).finished();
    archive.save(at);
    acknowledged.put(at.current().version(), at.current().document());
  }

  /** The policies in force, with a few added, removed or moved. */
  private List<Policy> edited() {
    List<Policy> policies = new ArrayList<>(at.current().document().policies());
    for (int left = random.nextInt(1, 4); left > 0; left--) {
      Policy policy = POLICIES.get(random.nextInt(POLICIES.size()));
      policies.remove(policy);
      if (random.nextInt(4) > 0) {
        policies.add(random.nextInt(policies.size() + 1), policy);
      }
    }
    return policies;
  }

  private void edit(int times) {
    for (int left = times; left > 0; left--) {
      apply(edited(), 0);
    }
  }

  private Set<Long> stored(String prefix) {
    return StateStore.versions(store, prefix);
  }

  private void assertReadsBack(long version) {
    assertThat(new StateStore(store).document(version))
        .as("version %d", version)
        .contains(acknowledged.get(version));
  }

  @Test
  void everySixtyFourthVersionIsWholeAndOnlyWhatNoVersionBuildsOnIsPruned() {
    apply(POLICIES, 0);
    edit(161);
    assertThat(stored(DocumentStore.WHOLE)).containsExactlyInAnyOrder(1L, 64L, 128L);
    assertThat(archive.document(62)).isEmpty();
    List.of(63L, 64L, 65L, 162L).forEach(this::assertReadsBack);

    edit(1);
    assertThat(stored(DocumentStore.WHOLE)).containsExactlyInAnyOrder(64L, 128L);
    assertThat(stored(DocumentStore.EDITED)).hasSize(StateStore.HISTORY - 2);
    assertThat(new StateStore(store).load()).isEqualTo(at);
  }

  @Test
  void aKeptVersionOutlastsTheHistoryWithAllThatItBuildsOn() {
    apply(POLICIES, 0);
    edit(2);
    apply(List.of(), 60);
    for (int left = StateStore.HISTORY; left > 0; left--) {
      apply(List.of(), 0);
    }
    assertThat(stored(DocumentStore.EDITED)).containsExactlyInAnyOrder(2L, 3L);
    assertThat(new StateStore(store).load().kept().release().document())
        .isEqualTo(acknowledged.get(3L));
  }

  @Test
  void noCancellationRestartOrCrashChangesAnAcknowledgedVersion() {
    apply(POLICIES, 0);
    for (int round = 0; round < 70; round++) {
      switch (random.nextInt(8)) {
        case 0 -> restart();
        case 1 -> archive.save(stage(edited(), 0).undo());
        case 2 -> {
          stage(edited(), 0);
          restart();
          at = at.undo();
          archive.save(at);
        }
        // A write that is reported to have failed may still have been made.
        case 3 -> stage(edited(), 0);
        default -> edit(1);
      }
    }
    edit(1);
    acknowledged.keySet().forEach(this::assertReadsBack);
    assertThat(stored(DocumentStore.EDITED))
        .hasSizeGreaterThan(10)
        .doesNotContainAnyElementsOf(stored(DocumentStore.WHOLE));
  }

  @Test
  void aDamagedOrMissingLinkIsNamedAndNeverTakenForAnotherPolicy() {
    apply(POLICIES, 0);
    apply(POLICIES.subList(1, 24), 0);
    apply(POLICIES.subList(2, 24), 0);
    String key = StateStore.key(DocumentStore.EDITED, 2);
    String sound = new String(store.get(key).orElseThrow(), UTF_8);
    for (String damaged :
        List.of(
            sound.substring(0, sound.length() / 2),
            "null",
            sound.replaceAll("\\[\\{\"at.*?]", "null"),
            sound.replaceAll("\\[\\{\"at.*?]", "[null]"),
            sound.replaceAll("\"document\":.*", "\"document\":null}"),
            sound.replaceAll("\"document\":.*", "\"document\":\"{\"}"),
            sound.replace("\"at\":0", "\"at\":25"),
            sound.replace("\"gone\":1", "\"gone\":25"),
            sound.replace("\"at\":0,\"gone\":1", "\"at\":5,\"gone\":-1"),
            sound.replace("\"came\":0", "\"came\":1"))) {
      store.write(Map.of(key, damaged.getBytes(UTF_8)), Set.of());
      assertThatThrownBy(this::restart, damaged)
          .isInstanceOf(StoreException.class)
          .hasMessageContaining(key);
    }
    store.write(Map.of(), Set.of(key));
    assertThatThrownBy(this::restart).isInstanceOf(StoreException.class).hasMessageContaining(key);
    assertThatThrownBy(() -> StoreMigration.verify(store)).hasMessageContaining(key);
  }

  @Test
  void aDocumentThatGrowsByEditsIsNeverThoughtSmallerThanItIs() {
    DocumentStore texts = new DocumentStore(store);
    for (int size = 3; size <= POLICIES.size(); size++) {
      Document document = Document.EMPTY.withPolicies(POLICIES.subList(0, size));
      DocumentStore.Text text = texts.draft(size, document);
      assertThat(text.prefix()).isEqualTo(size == 3 ? DocumentStore.WHOLE : DocumentStore.EDITED);
      assertThat(text.mostBytes())
          .isGreaterThanOrEqualTo(DocumentWriter.write(document, Format.JSON).length());
      texts.stored(text);
    }
  }

  @Test
  void aMigrationCarriesTheEdits(@TempDir Path elsewhere) {
    apply(POLICIES, 0);
    edit(3);
    try (Store target = EmbeddedStore.open(elsewhere)) {
      StoreMigration.copy(store, StoreMigration.verify(store), target, false);
      assertThat(target.keys(DocumentStore.EDITED)).hasSize(3);
      assertThat(new StateStore(target).load()).isEqualTo(at);
    }
  }

  @Test
  void aFolderInFormatOneTakesEditsAndKeepsItsOwnVersions() throws IOException {
    openFixture("format-1");
    for (StateStore.Entry entry : archive.history()) {
      acknowledged.put(entry.version(), archive.document(entry.version()).orElseThrow());
    }
    at = at.release().finished();
    apply(POLICIES, 0);
    edit(2);
    assertThat(stored(DocumentStore.EDITED)).containsExactlyInAnyOrder(4L, 5L);
    assertThat(acknowledged).hasSize(5);
    acknowledged.keySet().forEach(this::assertReadsBack);
  }

  @Test
  void aFolderInFormatTwoOpensWhole() throws IOException {
    openFixture("format-2");
    assertThat(stored(DocumentStore.EDITED)).containsExactlyInAnyOrder(2L, 3L, 4L);
    assertThat(at.current().document().policies())
        .extracting(Policy::name)
        .containsExactly("p0", "p2", "p3", "p9", "p4", "p5", "p8");
    assertThat(archive.document(2).orElseThrow().policies())
        .extracting(Policy::name)
        .containsExactly("p0", "p2", "p3", "p4", "p5", "p6");
  }

  private void openFixture(String name) throws IOException {
    store.close();
    try (InputStream fixture = getClass().getResourceAsStream(name + "/steer.db")) {
      Files.write(folder.resolve("steer.db"), fixture.readAllBytes());
    }
    open();
  }
}
