package dev.steer.apps.control;

import dev.steer.policy.model.Header;
import org.jspecify.annotations.Nullable;

/**
 * What a detector reports.
 *
 * @param message the signature's text, short and printable
 * @param namesConnection false if the packet's protocol or ports are unknown, and only stood in for
 * @param fromOpener the packet, or its reverse if that is what the connection's opener sends; null
 *     if the detector does not say who that is
 */
public record Alert(
    long sid,
    int severity,
    String message,
    Header packet,
    boolean namesConnection,
    @Nullable Header fromOpener) {
  /** One that does not name the opener. */
  public Alert(long sid, int severity, String message, Header packet, boolean namesConnection) {
    this(sid, severity, message, packet, namesConnection, null);
  }
}
