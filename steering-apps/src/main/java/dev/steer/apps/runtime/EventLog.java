package dev.steer.apps.runtime;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.Event;
import dev.steer.core.time.Clocks;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Numbers, logs and hands out what happens. Any thread may call it. */
public final class EventLog {
  private static final int RECENT = 50;

  private final Deque<Event> recent = new ArrayDeque<>();
  private final List<Consumer<Event>> listeners = new CopyOnWriteArrayList<>();
  private final Logger log;
  private long lastId;

  public EventLog() {
    this(1);
  }

  public EventLog(long firstId) {
    this(LoggerFactory.getLogger("steer"));
    lastId = firstId - 1;
  }

  public EventLog(Logger log) {
    this.log = log;
  }

  public void note(String kind, String subject, String message) {
    log.info("{}: {}", kind, message);
    publish(kind, subject, message);
  }

  /** For what weakens or stops the service. */
  public void warn(String kind, String subject, String message) {
    log.warn("{}: {}", kind, message);
    publish(kind, subject, message);
  }

  private synchronized void publish(String kind, String subject, String message) {
    Event event = new Event(++lastId, Clocks.wall(), kind, subject, message);
    recent.addLast(event);
    if (recent.size() > RECENT) {
      recent.removeFirst();
    }
    listeners.forEach(listener -> listener.accept(event));
  }

  public synchronized List<Event> recent() {
    return List.copyOf(recent);
  }

  /** The listener first hears the recent events, so that it misses none of the daemon's start. */
  public synchronized Control.Subscription subscribe(Consumer<Event> listener) {
    recent.forEach(listener);
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }
}
