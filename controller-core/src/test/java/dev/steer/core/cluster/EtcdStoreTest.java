package dev.steer.core.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.core.store.Store;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.KeyValue;
import io.etcd.jetcd.options.DeleteOption;
import io.etcd.jetcd.options.GetOption;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.AbstractMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Against a real etcd of its own, with the default limits. */
@Timeout(120)
class EtcdStoreTest {
  private static final Duration LONG = Duration.ofSeconds(60);
  private static final Map<String, byte[]> ONE = Map.of("a", new byte[] {1});
  private static Process server;
  private static String endpoint;

  private EtcdSettings settings;
  private Etcd etcd;
  private Election election;

  @BeforeAll
  static void startEtcd(@TempDir Path folder) throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      endpoint = "127.0.0.1:" + free.getLocalPort();
    }
    ProcessBuilder builder =
        new ProcessBuilder(
            "etcd",
            "--unsafe-no-fsync",
            "--listen-client-urls=http://" + endpoint,
            "--advertise-client-urls=http://" + endpoint,
            "--listen-peer-urls=http://127.0.0.1:0");
    builder.environment().put("ETCD_UNSUPPORTED_ARCH", "arm64");
    builder.directory(folder.toFile()).redirectErrorStream(true);
    server = builder.redirectOutput(folder.resolve("log").toFile()).start();
  }

  @AfterAll
  static void stopEtcd() throws InterruptedException {
    server.destroyForcibly().waitFor();
  }

  @BeforeEach
  void join(TestInfo test) {
    String prefix = "/" + test.getDisplayName() + "/";
    settings = new EtcdSettings(List.of(endpoint), prefix, false, List.of(), null, null);
    etcd = new Etcd(settings);
    blobs();
    election = join("first");
  }

  @AfterEach
  void leave() {
    election.close();
    etcd.close();
  }

  private Election join(String name) {
    return Election.join(settings, new Election.Candidate(name, "", LONG));
  }

  private Store open() {
    return election.standing().term().openStore();
  }

  private <T> T call(Function<Client, CompletableFuture<T>> call) {
    return etcd.call(LONG, LONG, call);
  }

  private List<KeyValue> blobs() {
    GetOption names = GetOption.builder().isPrefix(true).withKeysOnly(true).build();
    return call(client -> client.getKVClient().get(etcd.key("blobs/"), names)).getKvs();
  }

  private static byte[] noise(Random random, int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return bytes;
  }

  @Test
  void aMemberWithOtherSettingsIsTurnedAway() {
    try (Election vlan =
        Election.join(settings, new Election.Candidate("a", "--encap vlan", LONG))) {
      assertThatThrownBy(
              () -> Election.join(settings, new Election.Candidate("b", "--encap nsh", LONG)))
          .hasMessageContaining("runs with --encap vlan");
      assertThat(vlan.standing().leader()).isEqualTo("first");
    }
  }

  @Test
  void writesPastEveryLimitReadBackAndLeaveNothingBehind() {
    Random random = new Random(1);
    Map<String, byte[]> model = new TreeMap<>();
    Store store = open();
    for (int keys : new int[] {1, 300, 0, 99, 100, 3}) {
      Map<String, byte[]> puts = new HashMap<>();
      for (int i = 0; i < keys; i++) {
        puts.put("k" + random.nextInt(1000), noise(random, random.nextInt(20)));
      }
      puts.put("large", noise(random, keys == 3 ? 3 << 20 : 10));
      Set<String> deletes =
          model.keySet().stream().filter(key -> random.nextInt(10) > 0).collect(Collectors.toSet());
      store.write(puts, deletes);
      model.keySet().removeAll(deletes);
      model.putAll(puts);
      assertThat(store.keys("")).containsExactlyElementsOf(model.keySet());
    }
    Store reopened = open();
    assertThat(reopened.keys("l")).containsExactly("large");
    model.forEach((key, value) -> assertThat(reopened.get(key).orElseThrow()).isEqualTo(value));
    reopened.write(Map.of(), model.keySet());
    assertThat(blobs()).as("the empty list of keys").hasSize(1);
  }

  @Test
  void aLargeWriteThatIsCutShortCountsForNothing() {
    Store store = open();
    store.write(ONE, Set.of());
    Map<String, byte[]> interrupted =
        new AbstractMap<>() {
          @Override
          public void forEach(BiConsumer<? super String, ? super byte[]> put) {
            put.accept("a", noise(new Random(1), 2 << 20));
            throw new IllegalStateException("killed");
          }

          @Override
          public Set<Entry<String, byte[]>> entrySet() {
            throw new UnsupportedOperationException();
          }
        };
    assertThatThrownBy(() -> store.write(interrupted, Set.of())).hasMessage("killed");
    assertThat(blobs()).hasSizeGreaterThan(2);
    Store reopened = open();
    assertThat(reopened.get("a").orElseThrow()).containsExactly(1);
    reopened.write(ONE, Set.of());
    assertThat(blobs()).hasSize(2);
  }

  private static void noSpaceAlarm(String action) {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://" + endpoint + "/v3/maintenance/alarm"))
            .POST(
                BodyPublishers.ofString("{\"alarm\": \"NOSPACE\", \"action\": \"" + action + "\"}"))
            .build();
    var answer =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .build()
            .sendAsync(request, BodyHandlers.ofString())
            .join();
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
  }

  @Test
  void aFullEtcdCostsTheLeaderOnlyThatWrite() {
    Store store = open();
    store.write(ONE, Set.of());
    Map<String, byte[]> overflowing =
        new HashMap<>() {
          @Override
          public void forEach(BiConsumer<? super String, ? super byte[]> put) {
            put.accept("a", noise(new Random(1), 2 << 20));
            noSpaceAlarm("ACTIVATE");
          }
        };
    try {
      assertThatThrownBy(() -> store.write(overflowing, Set.of())).hasMessageContaining("is full");
      assertThat(blobs()).hasSize(2);
      assertThat(store.get("a").orElseThrow()).containsExactly(1);
    } finally {
      noSpaceAlarm("DEACTIVATE");
    }
    store.write(Map.of("b", new byte[0]), Set.of());
    assertThat(open().keys("")).containsExactly("a", "b");
  }

  @Test
  void aLeaderThatDoesNotKnowItHasBeenReplacedWritesNothing() {
    LeaderTerm first = election.standing().term();
    LeaderTerm unaware = new LeaderTerm(etcd, first.generation(), first.revision());
    Store stale = unaware.openStore();
    stale.write(ONE, Set.of());
    try (Election second = join("second")) {
      assertThat(second.standing().term()).isNull();
      assertThat(second.standing().leader()).isEqualTo("first");
    }
    election.close();
    election = join("third");
    assertThat(election.standing().generation()).isGreaterThan(first.generation());
    assertThatThrownBy(() -> stale.write(Map.of(), Set.of("a")))
        .hasMessageContaining("no longer leads");
    assertThat(unaware.ended()).isTrue();
    assertThat(open().keys("")).containsExactly("a");
  }

  @Test
  void damageIsNeverTakenForAnEmptyStore() {
    open().write(ONE, Set.of());
    for (KeyValue piece : blobs()) {
      ByteSequence key = piece.getKey();
      ByteSequence value = call(client -> client.getKVClient().get(key)).getKvs().get(0).getValue();
      call(client -> client.getKVClient().put(key, value.substring(0, value.size() - 1)));
      assertThatThrownBy(() -> open().get("a")).hasMessageContaining("damaged");
      call(client -> client.getKVClient().delete(key));
      assertThatThrownBy(this::open).hasMessageContaining("damaged");
      call(client -> client.getKVClient().put(key, value));
    }
    call(client -> client.getKVClient().put(etcd.key("head"), Etcd.bytes("3 anything")));
    assertThatThrownBy(this::open).hasMessageContaining("newer steer");
    call(client -> client.getKVClient().delete(etcd.key("head")));
    assertThatThrownBy(this::open).hasMessageContaining("damaged");
  }

  @Test
  void aReplicaKeepsWholeWritesAndNeedsNoEtcdToBeRead() throws IOException {
    Store store = open();
    Store first;
    Store second;
    byte[] large = noise(new Random(1), Replica.FOLDER_BYTES);
    try (Etcd own = new Etcd(settings);
        Replica replica = new Replica(own)) {
      replica.follow();
      assertThat(replica.latest()).isNull();
      store.write(Map.of("a", new byte[] {1}, "texts/1", new byte[] {1}), Set.of());
      replica.follow();
      first = replica.latest();
      store.write(Map.of("b", new byte[] {2}, "texts/2", large), Set.of("a"));
      replica.follow();
      second = replica.latest();
      assertThat(second.get("texts/1").orElseThrow()).containsExactly(1);
    }
    assertThat(first.get("a").orElseThrow()).containsExactly(1);
    assertThat(second.keys("")).containsExactly("b", "texts/1", "texts/2");
    assertThat(second.get("texts/2").orElseThrow()).isEqualTo(large);
    assertThatThrownBy(() -> second.get("texts/1")).as("no room").hasMessageContaining("closed");
  }

  @Test
  void aHeadInFormatOneOpensAndIsStampedAnewByAWrite() {
    call(client -> client.getKVClient().put(etcd.key("head"), Etcd.bytes("1 empty")));
    open().write(ONE, Set.of());
    String written = head();
    assertThat(written).startsWith("2 ");
    call(
        client ->
            client.getKVClient().put(etcd.key("head"), Etcd.bytes("1" + written.substring(1))));
    Store store = open();
    assertThat(store.get("a").orElseThrow()).containsExactly(1);
    store.write(Map.of("b", new byte[] {2}), Set.of());
    assertThat(head()).startsWith("2 ");
    assertThat(open().keys("")).containsExactly("a", "b");
  }

  private String head() {
    return call(client -> client.getKVClient().get(etcd.key("head")))
        .getKvs()
        .get(0)
        .getValue()
        .toString(StandardCharsets.UTF_8);
  }

  @Test
  void aHeadThatClaimsEndlessPiecesIsDamage() {
    open().write(ONE, Set.of());
    ByteSequence key = etcd.key("head");
    String head =
        call(client -> client.getKVClient().get(key)).getKvs().get(0).getValue().toString();
    call(client -> client.getKVClient().put(key, Etcd.bytes(head.replaceFirst("1$", "999999999"))));
    assertThatThrownBy(this::open).hasMessageContaining("damaged");
  }

  @Test
  void aMemberThatSeesItsKeysVanishDoesNotLeadAgain() throws InterruptedException {
    Store store = open();
    store.write(ONE, Set.of());
    DeleteOption all = DeleteOption.builder().isPrefix(true).build();
    call(client -> client.getKVClient().delete(etcd.key(""), all));
    while (election.standing().trouble() == null) {
      Thread.sleep(20);
    }
    assertThat(election.standing().trouble()).contains("lost steer's keys");
    assertThatThrownBy(() -> store.write(ONE, Set.of())).hasMessageContaining("lost steer's keys");
  }
}
