package dev.steer.apps.archive;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Longs;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Clocks;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Chooses a daemon's first event id, above those of the daemons before it. The stored id ensures
 * that when the clock has been set back, and the time in microseconds when the store is new, full
 * or restored. Ids stay below 2^53, so JavaScript reads them exactly.
 */
public final class EventIds {
  private static final Logger LOG = LoggerFactory.getLogger(EventIds.class);
  private static final String KEY = "steering/first-event";
  private static final long IDS_A_RUN = 1_000_000_000;

  private final Store store;
  private final long first;

  public EventIds(Store store) {
    this.store = store;
    long previous =
        store.get(KEY).map(bytes -> Longs.tryParse(new String(bytes, UTF_8))).orElse(0L);
    first = Math.max(previous + IDS_A_RUN, Clocks.wall().toEpochMilli() * 1000);
  }

  public long first() {
    return first;
  }

  /** A failure does not keep the daemon from starting. */
  public void save() {
    try {
      store.write(Map.of(KEY, Long.toString(first).getBytes(UTF_8)), Set.of());
    } catch (StoreException e) {
      LOG.debug("the first event id was not stored: {}", e.getMessage());
    }
  }
}
