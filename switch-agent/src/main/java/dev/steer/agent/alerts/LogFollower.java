package dev.steer.agent.alerts;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Follows a log by its name, through rotation and truncation. */
final class LogFollower implements Closeable {
  /** A detector writes to its renamed log until it is told to reopen it. */
  private static final Duration LINGER = Duration.ofMinutes(1);

  private final Path path;
  private final Consumer<String> notes;
  private @Nullable Tail current;
  private @Nullable Object identity;
  private @Nullable Tail rotated;
  private long rotatedUsedAt;

  /** A file that does not exist yet is read from its start when it does. */
  LogFollower(Path path, boolean fromStart, Consumer<String> notes) throws IOException {
    this.path = path;
    this.notes = notes;
    reopen();
    if (current == null) {
      notes.accept(path + " does not exist yet; waiting for it");
    } else if (!fromStart) {
      current.skipToEnd();
    }
  }

  /** Passes on some of the new lines. False means that there were no new bytes. */
  boolean poll(Consumer<String> lines) throws IOException {
    if (rotated != null && rotated.read(lines)) {
      rotatedUsedAt = System.nanoTime();
      return true;
    }
    if (current != null) {
      if (current.rewindIfTruncated()) {
        notes.accept(path + " was truncated; reading it from its start");
      }
      if (current.read(lines)) {
        return true;
      }
    }
    if (rotated != null && System.nanoTime() - rotatedUsedAt > LINGER.toNanos()) {
      rotated.close();
      rotated = null;
    }
    boolean followed = current != null;
    boolean replaced = reopen();
    if (replaced) {
      notes.accept(path + (followed ? " was rotated; following the new file" : " has appeared"));
    }
    return replaced;
  }

  private boolean reopen() throws IOException {
    try {
      BasicFileAttributes found = Files.readAttributes(path, BasicFileAttributes.class);
      if (!found.isRegularFile()) {
        throw new IOException("it is not a regular file");
      }
      if (current != null && Objects.equals(found.fileKey(), identity)) {
        return false;
      }
      Tail next = new Tail(path);
      if (rotated != null) {
        rotated.close();
      }
      rotated = current;
      rotatedUsedAt = System.nanoTime();
      current = next;
      identity = found.fileKey();
      return true;
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  @Override
  public void close() throws IOException {
    if (rotated != null) {
      rotated.close();
    }
    if (current != null) {
      current.close();
    }
  }
}
