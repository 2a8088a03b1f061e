package dev.steer.apps.pipeline.spec;

/**
 * The packages that own tables. Another package adds a flow only through a method of the owner's.
 */
public enum Owner {
  EDGE("edge"),
  CLASSIFIER("classifier"),
  MIDDLEBOX("middlebox"),
  TRANSIT("transit"),
  ENCAP("encap"),
  MAC("encap/mac"),
  CONNTRACK("conntrack"),
  COUNTERS("counters");

  private final String folder;

  Owner(String folder) {
    this.folder = folder;
  }

  /** Its folder under {@code pipeline}. Subfolders count as the same owner. */
  public String folder() {
    return folder;
  }
}
