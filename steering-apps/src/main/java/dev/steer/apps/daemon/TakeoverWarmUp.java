package dev.steer.apps.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.ViewJson;
import dev.steer.apps.runtime.EventLog;
import dev.steer.core.discovery.SavedTopology;
import dev.steer.core.store.Store;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.slf4j.helpers.NOPLogger;

/**
 * A change and a restart on a made-up network, with no switches, log or disk. Loading the classes
 * for those would otherwise be half of a takeover's time.
 */
public final class TakeoverWarmUp {
  private static final String DOCUMENT =
      """
      {"types": [{"name": "fw", "health": {"check": "link"}}],
       "middleboxes": [{"name": "fw1", "type": "fw", "in": "s1:1", "out": "s1:2"}],
       "policies": [{"name": "web", "match": {"dstPort": 80}, "via": ["fw"]}]}
      """;

  private TakeoverWarmUp() {}

  /** No daemon may be using the listener meanwhile. */
  public static void run(Daemon.Settings real) {
    Daemon.Settings settings =
        new Daemon.Settings(real.openflow(), real.encap(), Duration.ZERO, real.balance());
    Store store = new Scratch(new ConcurrentHashMap<>());
    Parsed parsed = DocumentReader.read(DOCUMENT.getBytes(UTF_8), Format.JSON);
    Edit edit = new Edit.Replace(Objects.requireNonNull(parsed.document()), parsed.positions());
    try (Daemon first = new Daemon(store, settings, new EventLog(NOPLogger.NOP_LOGGER))) {
      ViewJson.line(first.control().change(edit, ChangeOptions.DEFAULT).join());
    }
    store.write(Map.of(SavedTopology.KEY, SavedTopology.specimen().encode()), Set.of());
    try (Daemon second = new Daemon(store, settings, new EventLog(NOPLogger.NOP_LOGGER))) {
      second.render();
    }
  }

  private record Scratch(Map<String, byte[]> entries) implements Store {
    @Override
    public Optional<byte[]> get(String key) {
      return Optional.ofNullable(entries.get(key));
    }

    @Override
    public Set<String> keys(String prefix) {
      return entries.keySet().stream()
          .filter(key -> key.startsWith(prefix))
          .collect(Collectors.toCollection(TreeSet::new));
    }

    @Override
    public void write(Map<String, byte[]> puts, Set<String> deletes) {
      entries.keySet().removeAll(deletes);
      entries.putAll(puts);
    }

    @Override
    public void close() {
      entries.clear();
    }
  }
}
