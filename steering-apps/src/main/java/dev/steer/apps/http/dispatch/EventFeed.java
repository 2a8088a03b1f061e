package dev.steer.apps.http.dispatch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.steer.apps.control.Event;
import dev.steer.apps.control.ViewJson;
import dev.steer.core.time.Periodic;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.HttpContent;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Sends events to open streams, and remembers the latest for readers who come back. */
final class EventFeed {
  private static final int REMEMBERED = 1000;
  private static final int KEEP_ALIVE_MS = 15_000;

  private final Deque<Event> recent = new ArrayDeque<>();
  private final Set<Channel> readers = new HashSet<>();

  synchronized void publish(Event event) {
    if (recent.size() == REMEMBERED) {
      recent.removeFirst();
    }
    recent.addLast(event);
    for (Channel reader : List.copyOf(readers)) {
      reader.eventLoop().execute(() -> send(reader, frame(event)));
    }
  }

  /** Starts a stream on the channel's own thread, first replaying what followed {@code lastId}. */
  synchronized void attach(Channel reader, @Nullable Long lastId) {
    StringBuilder opening = new StringBuilder(": steer events\n\n");
    if (lastId != null && !recent.isEmpty()) {
      // An id that we have not reached comes from another store: its reader has seen nothing.
      long after = lastId > recent.getLast().id() ? Long.MIN_VALUE : lastId;
      recent.stream().filter(e -> e.id() > after).forEach(e -> opening.append(frame(e)));
    }
    send(reader, opening.toString());
    readers.add(reader);
    Future<?> keepAlive =
        Periodic.schedule(
            reader.eventLoop(), KEEP_ALIVE_MS, KEEP_ALIVE_MS, () -> send(reader, ":\n\n"));
    reader.closeFuture().addListener(closed -> detach(reader, keepAlive));
  }

  /** Ends every stream. */
  synchronized void hangUp() {
    List.copyOf(readers).forEach(Channel::close);
  }

  private synchronized void detach(Channel reader, Future<?> keepAlive) {
    keepAlive.cancel(false);
    readers.remove(reader);
  }

  private static String frame(Event event) {
    return "id: " + event.id() + "\ndata: " + ViewJson.line(event) + "\n\n";
  }

  /** A reader that has fallen behind is dropped; it can resume from its last id. */
  private static void send(Channel reader, String text) {
    if (reader.isWritable()) {
      HttpContent chunk = new DefaultHttpContent(Unpooled.copiedBuffer(text, UTF_8));
      reader.writeAndFlush(chunk);
    } else {
      reader.close();
    }
  }
}
