package dev.steer.apps.pipeline.spec;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/**
 * The parts of a switch's flows that are worked out, and compared with what it holds, as a whole. A
 * section may have flows in many tables.
 */
public enum Section {
  PORTS,
  TRANSIT,
  EDGES,
  BOX_CONTEXTS,
  BOXES,
  BOX_ENDPOINTS,
  MISSES,
  BOX_COUNTERS,
  LABELS,
  ROUTES,
  RECEIVERS,
  SENDERS,
  RESIDENTS,
  MULTIPATH,
  CONNTRACK,
  AGES,
  DISPATCH,
  BOX_PASSAGE,
  RENEWAL,
  BUCKETS,
  AFFINITY,
  VERSIONS,
  ADMISSION,
  CLASSIFIER,
  TAGS,
  BLOCKS,
  RECLASSIFICATION,
  MAC_PATHS,
  LAN,
  SENTINELS,
  ZONES,
  STATE;

  /** The sections that have no say in any frame's chain. */
  private static final Set<Section> CHAINLESS =
      EnumSet.of(RECEIVERS, SENDERS, RESIDENTS, RENEWAL, STATE);

  /** Its name in a {@code FlowTable}. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The name of one part of a section that has several. */
  public String key(int part) {
    return key() + " " + part;
  }

  /** Whether the flows under a name may decide which boxes some frame crosses. */
  public static boolean affectsChains(String key) {
    int space = key.indexOf(' ');
    String whole = space < 0 ? key : key.substring(0, space);
    return CHAINLESS.stream().noneMatch(section -> section.key().equals(whole));
  }
}
