package dev.steer.apps.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.apps.archive.StateStore;
import dev.steer.apps.balance.Balancer;
import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertControl;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Event;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.flowtags.TagLifecycle;
import dev.steer.apps.pipeline.encap.Encap;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.reactions.ReactionStore;
import dev.steer.apps.runtime.EventLog;
import dev.steer.core.connection.LeaderLease;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.discovery.SavedTopology;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Policy;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.helpers.NOPLogger;

/** A daemon with no switches and no timers, so that nothing happens unless a test asks. */
@Timeout(120)
class DaemonTest {
  private static final String DOCUMENT =
      """
      {"types": [{"name": "ids", "context": "flowtags", "health": {"check": "link"}}],
       "middleboxes": [{"name": "ids1", "type": "ids", "in": "s1:1", "out": "s1:2"},
                       {"name": "deep1", "type": "deep", "in": "s1:3", "out": "s1:4"}],
       "policies": [{"name": "web", "match": {"dstPort": 80}, "via": ["ids"]}],
       "reactions": [{"name": "suspects", %s}]}
      """;
  private static final String DROP = "\"action\": \"drop\"";

  private SwitchListener switches;
  private Store store;
  private Daemon daemon;
  private volatile boolean diskFull;
  private volatile boolean leaseHolds = true;

  /** Writes to this key wait for the verdict, and fail if that does. */
  private volatile String slowKey = "";

  private final CompletableFuture<Void> reached = new CompletableFuture<>();
  private final CompletableFuture<Void> verdict = new CompletableFuture<>();

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    switches = SwitchListener.open(new SwitchListener.Settings(loopback, null, Set.of(), true));
    switches.claimUnder(new Lease());
    store = new Disk(EmbeddedStore.open(folder));
    startDaemon();
    apply(DROP);
  }

  private Daemon.Settings settings() {
    return new Daemon.Settings(switches, Encap.VLAN, Duration.ZERO, Balancer.Mode.STATIC);
  }

  private void startDaemon() {
    daemon = new Daemon(store, settings(), new EventLog(NOPLogger.NOP_LOGGER));
  }

  @AfterEach
  void stop() {
    verdict.complete(null);
    daemon.close();
    store.close();
    switches.close();
  }

  @Test
  void aRepeatedAlertIsAcknowledgedOnlyOnceItsReactionIsStored() {
    diskFull = true;
    assertThatThrownBy(() -> raise().join()).hasMessageContaining("the store failed");
    assertThatThrownBy(() -> raise().join()).hasMessageContaining("the store failed");

    diskFull = false;
    assertThat(raise().join())
        .extracting(AlertOutcome::result)
        .containsExactly(AlertOutcome.Result.DUPLICATE);
    assertThat(new ReactionStore(store).load().measures()).hasSize(1);
  }

  @Test
  void aDropThatAnEditTurnsIntoAChainHoldsItsTrafficUntilThatIsInForce() {
    raise().join();

    apply("\"via\": [\"ids\", \"deep\"]");

    assertThat(daemon.control().alerts().list().join())
        .extracting(AlertControl.View::state)
        .containsExactly(AlertControl.State.HELD);
  }

  @Test
  void editsMayPassTheSizeLimitInSumButTheDocumentMayNot() {
    for (int time = 0; time < 4; time++) {
      putElevenMebibytes(1, "abcd".charAt(time)).join();
    }
    putElevenMebibytes(2, 'a').join();

    assertThatThrownBy(() -> putElevenMebibytes(3, 'a').join()).hasMessageContaining("32 MiB");
    assertThat(new StateStore(store).load().current().document().policies())
        .extracting(Policy::name)
        .containsExactly("web", "p1", "p2");
  }

  private CompletableFuture<?> putElevenMebibytes(int port, char filler) {
    String text =
        """
        {"policies": [{"name": "p%1$d", "match": {"dstPort": %1$d}, "description": "%2$s"}]}
        """
            .formatted(port, String.valueOf(filler).repeat(11 << 20));
    Parsed parsed = DocumentReader.read(text.getBytes(UTF_8), Format.JSON);
    Edit edit = new Edit.PutPolicy(parsed.document().policies().get(0), parsed.positions());
    return daemon.control().change(edit, ChangeOptions.DEFAULT);
  }

  @Test
  void aLeaderThatMayHaveBeenReplacedRenewsNoTag() {
    TagControl tags = daemon.control().tags();
    int tag = tags.list().join().get(0).tag();
    assertThat(tags.consume("ids1", tag).join().tag()).isEqualTo(tag);

    leaseHolds = false;

    assertThatThrownBy(() -> tags.consume("ids1", tag).join())
        .hasMessageContaining("may have been replaced");
  }

  @Test
  void aLeaderThatMayHaveBeenReplacedSwallowsNoHeartbeat() {
    String agent = "\"checkedBy\": \"agent\", \"in\": \"s1:3\"";
    change(DOCUMENT.formatted(DROP).replace("\"in\": \"s1:3\"", agent)).join();
    daemon.control().reportHealth("deep1", true, "").join();
    leaseHolds = false;
    assertThatThrownBy(() -> daemon.control().reportHealth("deep1", true, "").join())
        .hasMessageContaining("may have been replaced");
  }

  @Test
  void aTagThatIsNotStoredIsNotUsedAndHoldsUpOnlyItsChange() throws Exception {
    TagControl tags = daemon.control().tags();
    List<TagControl.View> before = tags.list().join();
    slowKey = "steering/tags";
    CompletableFuture<?> change =
        change(DOCUMENT.formatted(DROP).replace("[\"ids\"]", "[\"ids\", \"deep\"]"));
    reached.get(60, TimeUnit.SECONDS);
    assertThat(tags.list().get(60, TimeUnit.SECONDS)).isEqualTo(before);

    verdict.completeExceptionally(new StoreException("no answer"));
    assertThatThrownBy(change::join).hasMessageContaining("the store failed");
    assertThat(tags.list().join()).isEqualTo(before);
    assertThat(daemon.control().status().join().version()).isEqualTo(1);
  }

  @Test
  void aZoneThatCannotBeStoredHoldsUpNothingElse() throws Exception {
    daemon.close();
    store.write(Map.of(SavedTopology.KEY, SavedTopology.specimen().encode()), Set.of());
    startDaemon();
    slowKey = "steering/conditions";
    CompletableFuture.runAsync(daemon::render).get(60, TimeUnit.SECONDS);
    reached.get(60, TimeUnit.SECONDS);
    assertThat(warnings()).contains("stay closed");

    verdict.complete(null);
    while (warnings().contains("stay closed")) {
      Thread.sleep(10);
    }
  }

  @Test
  void anInheritedTagLastsWhileAFormerLeaderMayHoldItsBoxsSwitch() throws Exception {
    daemon.close();
    StateStore archive = new StateStore(store);
    List<Tag> tags = new ArrayList<>(archive.loadTags().tags());
    int step = tags.get(0).meaning().step();
    tags.add(new Tag("ids", 60, new Tag.Meaning(step, "", "10.0.0.1", 1), false));
    archive.saveTags(new StateStore.Tags(tags, 0));
    store.write(Map.of(SavedTopology.KEY, SavedTopology.specimen().encode()), Set.of());
    daemon = Daemon.start(store, settings());
    Thread.sleep(4 * TagLifecycle.SWEEP_MS);
    assertThat(daemon.control().tags().list().join()).hasSameSizeAs(tags);

    daemon.control().forget("s1").join();
    while (daemon.control().tags().list().join().size() == tags.size()) {
      Thread.sleep(50);
    }
  }

  @Test
  void healthSettingsDoNotActWhileTheirVersionIsStaged() throws Exception {
    slowKey = "steering/tags";
    String unchecked = DOCUMENT.formatted(DROP).replace("\"link\"", "\"none\"");
    CompletableFuture<?> change = change(unchecked.replace("[\"ids\"]", "[\"ids\", \"deep\"]"));
    reached.get(60, TimeUnit.SECONDS);
    assertThat(checks()).contains("link").doesNotContain("none");

    verdict.complete(null);
    change.join();
    assertThat(checks()).contains("none");
  }

  private List<String> checks() {
    return daemon.control().middleboxes().join().stream().map(box -> box.health().check()).toList();
  }

  @Test
  void eventIdsGrowAcrossARestartAndNoEventComesTooEarlyToBeHeard() throws IOException {
    List<Event> heard = new ArrayList<>();
    for (int run = 0; run < 2; run++) {
      daemon.close();
      daemon = Daemon.start(store, settings());
      daemon.events().note("test", "", "run " + run);
      daemon.control().subscribe(heard::add).close();
    }
    assertThat(heard).extracting(Event::message).contains("run 0", "run 1");
    assertThat(heard).extracting(Event::id).isSorted().doesNotHaveDuplicates();
  }

  private String warnings() {
    return daemon.control().status().join().warnings().toString();
  }

  @Test
  void aBoxIsToldNoLongerALeaseThanARestartWouldHonour() throws Exception {
    TagControl tags = daemon.control().tags();
    int tag = tags.list().join().get(0).tag();
    assertThat(tags.consume("ids1", tag).join().leaseSeconds()).isEqualTo(30);
    slowKey = "steering/tags";
    String longer = "\"tags\": {\"leaseSeconds\": 600}, \"health\"";
    change(DOCUMENT.formatted(DROP).replace("\"health\"", longer));
    reached.get(60, TimeUnit.SECONDS);
    assertThat(tags.consume("ids1", tag).join().leaseSeconds()).isEqualTo(30);

    verdict.complete(null);
    while (tags.consume("ids1", tag).join().leaseSeconds() != 600) {
      Thread.sleep(10);
    }
  }

  private void apply(String effect) {
    change(DOCUMENT.formatted(effect)).join();
  }

  private CompletableFuture<?> change(String document) {
    Parsed parsed = DocumentReader.read(document.getBytes(UTF_8), Format.JSON);
    assertThat(parsed.findings()).isEmpty();
    Edit edit = new Edit.Replace(Objects.requireNonNull(parsed.document()), parsed.positions());
    return daemon.control().change(edit, ChangeOptions.DEFAULT);
  }

  private CompletableFuture<List<AlertOutcome>> raise() {
    Alert alert = new Alert(1, 1, "", Header.parse("tcp 10.0.0.1:999 10.0.0.2:80"), true);
    return daemon.control().alerts().raise(new TreeMap<>(Map.of(0, alert)), false);
  }

  private final class Lease implements LeaderLease {
    @Override
    public long generation() {
      return 1;
    }

    @Override
    public boolean confirmed() {
      return leaseHolds;
    }

    @Override
    public boolean ended() {
      return false;
    }

    @Override
    public void challenged() {
      throw new AssertionError("there is no switch to do that");
    }
  }

  private final class Disk implements Store {
    private final Store real;

    Disk(Store real) {
      this.real = real;
    }

    @Override
    public Optional<byte[]> get(String key) {
      return real.get(key);
    }

    @Override
    public Set<String> keys(String prefix) {
      return real.keys(prefix);
    }

    @Override
    public void write(Map<String, byte[]> puts, Set<String> deletes) {
      if (puts.containsKey(slowKey)) {
        reached.complete(null);
        verdict.join();
      }
      if (diskFull) {
        throw new StoreException("the disk is full");
      }
      real.write(puts, deletes);
    }

    @Override
    public void close() {
      real.close();
    }
  }
}
