package dev.steer.apps.deployment;

import java.util.Locale;

/**
 * The stages of a change. Each is on disk before it is sent, and on all switches before the next.
 */
public enum Phase {
  /** Both versions' rules are installed and nothing uses the new ones. It can still be undone. */
  STAGE,
  /** Hosts' ports hold back the traffic that cannot change safely, until its boxes are empty. */
  FENCE,
  /**
   * Frames out of boxes are read by the new version, and new instances are asked about connections.
   */
  TURN,
  /** Hosts' ports use the new version, while the old one's frames finish. */
  ADMIT,
  /** Connections that were kept on an older version join the current one. */
  RELEASE,
  /**
   * The old version's rules are gone, and its conntrack entries at the boxes are being withdrawn.
   */
  COLLECT;

  /** Whether new traffic still follows the old version. */
  public boolean beforeAdmission() {
    return compareTo(ADMIT) < 0;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
