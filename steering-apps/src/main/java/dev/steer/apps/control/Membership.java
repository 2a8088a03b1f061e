package dev.steer.apps.control;

import java.time.Duration;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** What the API needs to know as one of several controllers. Any thread may ask. */
public interface Membership {
  ClusterView view();

  /** This member's daemon, if requests should go to it now. */
  @Nullable Control leading();

  /** This member's copy of the stored state, which may be behind. Null until it has one. */
  @Nullable StoredQueries stored();

  /** Has a task run each time that a daemon of this member's is about to stop. */
  void onStepDown(Runnable task);

  /** How long a request may wait for a leader. */
  Duration patience();

  /** What the other members' certificates are checked by; null for the system's authorities. */
  @Nullable SSLContext trust();
}
