package dev.steer.core.connection;

/** One controller's right, among several, to command the switches. Any thread may call it. */
public interface LeaderLease {
  /** Greater than that of every earlier leader. */
  long generation();

  /**
   * Whether it is certain that no other controller leads. Only then is a switch claimed, since one
   * that has restarted remembers no generation.
   */
  boolean confirmed();

  /** Whether it is known to be over. Nothing more is sent then. */
  boolean ended();

  /** A switch has shown that it obeys another controller. */
  void challenged();
}
