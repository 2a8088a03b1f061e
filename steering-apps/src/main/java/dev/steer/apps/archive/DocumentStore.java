package dev.steer.apps.archive;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Preconditions;
import com.google.common.collect.Sets;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.Splice;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;

/**
 * Each version's document in the store: whole, or without the policies that it shares with the
 * version before.
 */
final class DocumentStore {
  /** Every so many versions are stored whole, which bounds the work of reading one. */
  static final int WHOLE_EVERY = 64;

  static final String WHOLE = "steering/documents/";
  static final String EDITED = "steering/edits/";

  /**
   * A document as it would be stored.
   *
   * @param mostBytes no less than its size when written whole
   */
  record Text(long version, Document document, String prefix, ByteBuffer bytes, long mostBytes) {}

  /**
   * A version as an edit of the one before.
   *
   * @param runs where that one's policies are replaced
   * @param document this version, with only the policies that replace them
   */
  record Edit(List<Run> runs, String document) {
    Edit {
      runs = List.copyOf(runs);
      Objects.requireNonNull(document);
    }
  }

  record Run(int at, int gone, int came) {
    Run {
      Preconditions.checkArgument(gone >= 0);
    }
  }

  private final Store store;
  private volatile @Nullable Text last;

  DocumentStore(Store store) {
    this.store = store;
  }

  Text draft(long version, Document document) {
    Text base = last;
    if (base != null && base.version == version - 1 && version % WHOLE_EVERY != 0) {
      List<Splice<Policy>> splices = Splice.between(base.document.policies(), document.policies());
      List<Policy> came = Splice.allCame(splices);
      if (2 * came.size() < document.policies().size()) {
        List<Run> runs =
            splices.stream()
                .map(it -> new Run(it.at(), it.gone().size(), it.came().size()))
                .toList();
        String rest = DocumentWriter.write(document.withPolicies(came), Format.JSON);
        byte[] bytes = StateStore.JSON.writeValueAsBytes(new Edit(runs, rest));
        long most = base.mostBytes + bytes.length;
        if (most <= DocumentReader.MAX_BYTES) {
          return new Text(version, document, EDITED, ByteBuffer.wrap(bytes), most);
        }
      }
    }
    byte[] bytes = DocumentWriter.write(document, Format.JSON).getBytes(UTF_8);
    return new Text(version, document, WHOLE, ByteBuffer.wrap(bytes), bytes.length);
  }

  /** Adds a text to a write, in place of whatever a cancelled change left for its version. */
  static void put(Text text, Map<String, byte[]> puts, Set<String> deletes) {
    puts.put(StateStore.key(text.prefix, text.version), text.bytes.array());
    deletes.add(StateStore.key(text.prefix.equals(WHOLE) ? EDITED : WHOLE, text.version));
  }

  /** Notes that a text is on disk, so that the next can build on it. */
  void stored(Text text) {
    last = text;
  }

  boolean any() {
    return !store.keys(WHOLE).isEmpty() || !store.keys(EDITED).isEmpty();
  }

  /** The keys that none of these versions needs. */
  Set<String> unneededBy(Collection<Long> versions) {
    Set<Long> whole = StateStore.versions(store, WHOLE);
    Set<Long> edited = StateStore.versions(store, EDITED);
    Set<Long> needed = new HashSet<>();
    for (long version : versions) {
      while (needed.add(version) && edited.contains(version)) {
        version--;
      }
    }
    Set<String> keys = new HashSet<>();
    Sets.difference(whole, needed).forEach(version -> keys.add(StateStore.key(WHOLE, version)));
    Sets.difference(edited, needed).forEach(version -> keys.add(StateStore.key(EDITED, version)));
    return keys;
  }

  /** Version 0 is the empty document that every network starts with. */
  Optional<Document> read(long version) {
    if (version == 0) {
      return Optional.of(Document.EMPTY);
    }
    String whole = StateStore.key(WHOLE, version);
    String edited = StateStore.key(EDITED, version);
    return store
        .get(whole)
        .map(text -> parse(text, whole))
        .or(() -> store.get(edited).map(bytes -> apply(bytes, require(version - 1), edited)));
  }

  Document require(long version) {
    return read(version)
        .orElseThrow(
            () ->
                StateStore.damaged(
                    StateStore.key(WHOLE, version) + " or " + StateStore.key(EDITED, version)));
  }

  private static Document apply(byte[] bytes, Document before, String key) {
    try {
      Edit edit = StateStore.JSON.readValue(bytes, Edit.class);
      Preconditions.checkArgument(edit != null);
      Document rest = parse(edit.document.getBytes(UTF_8), key);
      List<Policy> policies = new ArrayList<>();
      int kept = 0;
      int taken = 0;
      for (Run run : edit.runs) {
        policies.addAll(before.policies().subList(kept, run.at));
        policies.addAll(rest.policies().subList(taken, taken + run.came));
        kept = run.at + run.gone;
        taken += run.came;
      }
      policies.addAll(before.policies().subList(kept, before.policies().size()));
      return rest.withPolicies(policies);
    } catch (JacksonException | IndexOutOfBoundsException | IllegalArgumentException e) {
      throw (StoreException) StateStore.damaged(key).initCause(e);
    }
  }

  private static Document parse(byte[] text, String key) {
    Parsed parsed = DocumentReader.read(text, Format.JSON);
    Document document = parsed.document();
    if (!parsed.ok() || document == null) {
      throw StateStore.damaged(key);
    }
    return document;
  }
}
