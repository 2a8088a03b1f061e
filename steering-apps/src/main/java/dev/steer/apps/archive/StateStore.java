package dev.steer.apps.archive;

import com.google.common.base.Strings;
import com.google.common.collect.Sets;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Clocks;
import dev.steer.policy.balance.Balance;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.model.Document;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The daemon's state and history in the store, as JSON. Every save is on disk when it returns. */
public final class StateStore {
  /** How many versions can be rolled back to. */
  static final int HISTORY = 100;

  private static final String DEPLOYMENT = "steering/deployment";
  private static final String NUMBERS = "steering/numbers";
  private static final String STATES = "network/flow-states";
  private static final String CONDITIONS = "steering/conditions";
  private static final String BALANCE = "steering/balance";
  private static final String TAGS = "steering/tags";
  private static final String ENTRIES = "steering/history/";
  static final JsonMapper JSON =
      JsonMapper.builder()
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .build();

  private final Store store;
  private final DocumentStore texts;
  private @Nullable DeploymentIds savedNumbers;
  private States states =
      new States(Deployment.UNKNOWN_FINGERPRINT, Deployment.UNKNOWN_FINGERPRINT);

  /** The fingerprints of the stored deployment, and of the one before it that differed. */
  private record States(long previous, long current) {
    States then(long next) {
      return next == current ? this : new States(current, next);
    }
  }

  /** One line of the history. */
  public record Entry(long version, Instant time, String summary) {}

  /** The FlowTags in use, and the longest that a box may have been told to rely on one. */
  public record Tags(List<Tag> tags, int longestLeaseSeconds) {}

  /** A version that is about to be rolled out, in the form that it is stored in. */
  public static final class Draft {
    private final Entry entry;
    private final DocumentStore.Text text;

    private Draft(Entry entry, DocumentStore.Text text) {
      this.entry = entry;
      this.text = text;
    }

    /** Whether it could be read back. */
    public boolean fits() {
      return text.mostBytes() <= DocumentReader.MAX_BYTES;
    }
  }

  public StateStore(Store store) {
    this.store = store;
    texts = new DocumentStore(store);
  }

  /** What was last saved. A store that holds nothing gives a network with no policy. */
  public Deployment load() {
    Optional<StoredDeployment> stored = read(DEPLOYMENT, JsonNode.class).map(StateStore::stored);
    if (stored.isEmpty() && !texts.any()) {
      Deployment initial = Deployment.initial(new SecureRandom());
      states = new States(initial.fingerprint(), initial.fingerprint());
      save(initial);
      return initial;
    }
    Deployment loaded =
        stored
            .orElseThrow(() -> damaged(DEPLOYMENT))
            .restore(
                texts::require,
                read(NUMBERS, DeploymentIds.class).orElseThrow(() -> damaged(NUMBERS)));
    // Without fingerprints, the store was last written by a steer that put none in the switches.
    states =
        read(STATES, States.class)
            .filter(saved -> saved.current == loaded.fingerprint())
            .orElse(new States(Deployment.UNKNOWN_FINGERPRINT, loaded.fingerprint()));
    return loaded;
  }

  /**
   * The fingerprints that a switch can hold if this store is up to date: a stage is stored before
   * it is sent, and only once every switch has the one before.
   */
  public Set<Long> knownStates() {
    return Set.copyOf(List.of(states.previous, states.current));
  }

  /** What is in force, for one who only reads. */
  public StoredSummary outline() {
    StoredDeployment stored =
        read(DEPLOYMENT, JsonNode.class)
            .map(StateStore::stored)
            .orElseThrow(() -> new StoreException("no leader has stored anything yet"));
    StoredDeployment.Change change = stored.rollout();
    StoredDeployment.Keep keep = stored.kept();
    StoredDeployment.Version inForce =
        change != null && change.phase().beforeAdmission() ? change.previous() : stored.current();
    return new StoredSummary(
        inForce.version(),
        texts.require(inForce.version()),
        inForce.drained(),
        change == null ? null : change.phase(),
        keep == null
            ? null
            : new StoredSummary.Kept(keep.release().version(), Clocks.toWall(keep.until())),
        read(NUMBERS, DeploymentIds.class).orElseThrow(() -> damaged(NUMBERS)).labels());
  }

  /** The first stores had no diversions in their versions. */
  private static StoredDeployment stored(JsonNode tree) {
    try {
      tree.findParents("spellings").forEach(version -> version.withArrayProperty("diversions"));
      return JSON.treeToValue(tree, StoredDeployment.class);
    } catch (JacksonException e) {
      throw (StoreException) damaged(DEPLOYMENT).initCause(e);
    }
  }

  /** Readies a version for {@link #save(Deployment, Draft)}, and stores nothing. */
  public Draft draft(CompiledVersion release, String summary) {
    return new Draft(
        new Entry(release.version(), Clocks.wall(), summary),
        texts.draft(release.version(), release.document()));
  }

  /** Saves a stage of a change, or the state after one. */
  public void save(Deployment deployment) {
    save(
        deployment,
        new HashMap<>(),
        deployment.rollout() == null ? outdated(deployment) : Set.of());
  }

  /** Saves the first stage of a change together with its document. */
  public void save(Deployment deployment, Draft draft) {
    Map<String, byte[]> puts = new HashMap<>();
    Set<String> deletes = new HashSet<>();
    DocumentStore.put(draft.text, puts, deletes);
    puts.put(key(ENTRIES, draft.entry.version()), JSON.writeValueAsBytes(draft.entry));
    save(deployment, puts, deletes);
    texts.stored(draft.text);
  }

  private void save(Deployment deployment, Map<String, byte[]> puts, Set<String> deletes) {
    puts.put(DEPLOYMENT, JSON.writeValueAsBytes(StoredDeployment.of(deployment)));
    if (!deployment.numbers().equals(savedNumbers)) {
      puts.put(NUMBERS, JSON.writeValueAsBytes(deployment.numbers()));
    }
    States next = states.then(deployment.fingerprint());
    puts.put(STATES, JSON.writeValueAsBytes(next));
    // A write that fails may have been made all the same.
    savedNumbers = null;
    store.write(puts, deletes);
    savedNumbers = deployment.numbers();
    states = next;
  }

  /** The versions that have aged out of the history, and one that was cancelled. */
  private Set<String> outdated(Deployment deployment) {
    long newest = deployment.current().version();
    Set<Long> needed = new HashSet<>();
    LongStream.rangeClosed(newest - HISTORY + 1, newest).forEach(needed::add);
    Deployment.Kept kept = deployment.kept();
    if (kept != null) {
      needed.add(kept.release().version());
    }
    Set<String> keys = texts.unneededBy(needed);
    Sets.difference(versions(store, ENTRIES), needed)
        .forEach(version -> keys.add(key(ENTRIES, version)));
    return keys;
  }

  /** The stored versions, oldest first, including one that is being staged. */
  public List<Entry> history() {
    return store.keys(ENTRIES).stream().flatMap(key -> read(key, Entry.class).stream()).toList();
  }

  /** The document of a version in the history, or the empty one of version 0. */
  public Optional<Document> document(long version) {
    return version == 0 || store.get(key(ENTRIES, version)).isPresent()
        ? texts.read(version)
        : Optional.empty();
  }

  public Tags loadTags() {
    return read(TAGS, Tags.class).orElse(new Tags(List.of(), 0));
  }

  public void saveTags(Tags tags) {
    store.write(Map.of(TAGS, JSON.writeValueAsBytes(tags)), Set.of());
  }

  public NetworkConditions loadConditions() {
    return read(CONDITIONS, NetworkConditions.class).orElse(NetworkConditions.INITIAL);
  }

  public void saveConditions(NetworkConditions conditions) {
    store.write(Map.of(CONDITIONS, JSON.writeValueAsBytes(conditions)), Set.of());
  }

  public Balance loadBalance() {
    return read(BALANCE, Balance.class).orElse(Balance.NONE);
  }

  public void saveBalance(Balance balance) {
    store.write(Map.of(BALANCE, JSON.writeValueAsBytes(balance)), Set.of());
  }

  private <T> Optional<T> read(String key, Class<T> type) {
    try {
      return store.get(key).map(bytes -> JSON.readValue(bytes, type));
    } catch (JacksonException e) {
      throw (StoreException) damaged(key).initCause(e);
    }
  }

  static String key(String prefix, long version) {
    return prefix + Strings.padStart(Long.toString(version), 19, '0');
  }

  /** The versions that have a key with this prefix. */
  static Set<Long> versions(Store store, String prefix) {
    Set<Long> versions = new HashSet<>();
    store.keys(prefix).forEach(key -> versions.add(Long.valueOf(key.substring(prefix.length()))));
    return versions;
  }

  public static StoreException damaged(String key) {
    return new StoreException(
        "the store is damaged: "
            + key
            + " is missing or unreadable; restore the data folder from a"
            + " backup. The switches have been left as they are");
  }
}
