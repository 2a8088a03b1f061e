package dev.steer.core.store;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.CRC32C;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;

/** A store in one SQLite file, which it keeps locked. Every entry carries a checksum. */
public final class EmbeddedStore implements Store {
  private static final String FILE = "steer.db";

  /** Format 1 differs only in lacking some keys, so the first write stamps such a file anew. */
  private static final int FORMAT = 2;

  private final Path file;
  private final Connection database;
  private int format;

  private EmbeddedStore(Path file) throws SQLException {
    this.file = file;
    SQLiteConfig config = new SQLiteConfig();
    config.setBusyTimeout(0);
    config.setLockingMode(SQLiteConfig.LockingMode.EXCLUSIVE);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    this.database = config.createConnection("jdbc:sqlite:" + file.toUri());
  }

  public static boolean existsIn(Path dir) {
    return Files.exists(dir.resolve(FILE));
  }

  /** Opens the store in a folder, creating both if need be. */
  public static EmbeddedStore open(Path dir) {
    Path file = dir.toAbsolutePath().resolve(FILE);
    try {
      Files.createDirectories(dir);
      if (Files.notExists(file)) {
        create(dir, file);
      } else if (Files.size(file) == 0) {
        throw damaged(file);
      }
      EmbeddedStore store = new EmbeddedStore(file);
      try {
        store.verify();
      } catch (SQLException | StoreException e) {
        store.close();
        throw e;
      }
      return store;
    } catch (IOException e) {
      String reason =
          e instanceof FileSystemException known && known.getReason() != null
              ? known.getReason()
              : "it is not a folder that this user can write to";
      throw new StoreException("cannot keep data in " + dir + ": " + reason, e);
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  /** The file gets its name only once it is whole, so an empty one always means damage. */
  private static void create(Path dir, Path file) throws IOException, SQLException {
    Path draft = Files.createTempFile(dir, FILE, ".new");
    try {
      try (EmbeddedStore store = new EmbeddedStore(draft)) {
        store.execute("CREATE TABLE entries (key TEXT PRIMARY KEY, value BLOB, checksum INTEGER)");
        store.execute("PRAGMA user_version = " + FORMAT);
      }
      try {
        // Unlike a rename, this cannot replace the store of a daemon that started at the same time.
        Files.createLink(file, draft);
      } catch (FileAlreadyExistsException e) {
        return;
      } catch (FileSystemException | UnsupportedOperationException e) {
        Files.move(draft, file);
      }
      try (FileChannel folder = FileChannel.open(dir)) {
        folder.force(true);
      }
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private void verify() throws SQLException {
    execute("BEGIN EXCLUSIVE");
    execute("COMMIT");
    format = Integer.parseInt(ask("PRAGMA user_version"));
    if (format > FORMAT) {
      throw new StoreException(
          file
              + " has format "
              + format
              + ", written by a newer steer; this one reads format "
              + FORMAT
              + ". Upgrade steer, or use another data folder");
    }
    if (format < 1 || !ask("PRAGMA integrity_check(1)").equals("ok")) {
      throw damaged(file);
    }
    keys("").forEach(this::get);
  }

  @Override
  public synchronized Optional<byte[]> get(String key) {
    try (PreparedStatement query =
        database.prepareStatement("SELECT value, checksum FROM entries WHERE key = ?")) {
      query.setString(1, key);
      try (ResultSet row = query.executeQuery()) {
        if (!row.next()) {
          return Optional.empty();
        }
        byte[] value = Objects.requireNonNullElse(row.getBytes(1), new byte[0]);
        if (checksum(key, value) != row.getLong(2)) {
          throw damaged(file);
        }
        return Optional.of(value);
      }
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  @Override
  public synchronized Set<String> keys(String prefix) {
    try (PreparedStatement query =
        database.prepareStatement("SELECT key FROM entries WHERE key >= ? ORDER BY key")) {
      query.setString(1, prefix);
      Set<String> keys = new TreeSet<>();
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next() && rows.getString(1).startsWith(prefix)) {
          keys.add(rows.getString(1));
        }
      }
      return keys;
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  @Override
  public synchronized void write(Map<String, byte[]> puts, Set<String> deletes) {
    try (PreparedStatement delete = database.prepareStatement("DELETE FROM entries WHERE key = ?");
        PreparedStatement put =
            database.prepareStatement("REPLACE INTO entries VALUES (?, ?, ?)")) {
      execute("BEGIN");
      try {
        for (String key : deletes) {
          delete.setString(1, key);
          delete.executeUpdate();
        }
        for (Map.Entry<String, byte[]> entry : puts.entrySet()) {
          put.setString(1, entry.getKey());
          put.setBytes(2, entry.getValue());
          put.setLong(3, checksum(entry.getKey(), entry.getValue()));
          put.executeUpdate();
        }
        if (format != FORMAT) {
          execute("PRAGMA user_version = " + FORMAT);
        }
        execute("COMMIT");
        format = FORMAT;
      } catch (SQLException | RuntimeException e) {
        rollBack(e);
        throw e;
      }
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  @Override
  public synchronized void close() {
    try {
      database.close();
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  /** After some failures, such as a full disk, SQLite has already rolled back. */
  private void rollBack(Exception cause) {
    try {
      execute("ROLLBACK");
    } catch (SQLException e) {
      cause.addSuppressed(e);
    }
  }

  private void execute(String sql) throws SQLException {
    try (Statement statement = database.createStatement()) {
      statement.execute(sql);
    }
  }

  private String ask(String sql) throws SQLException {
    try (Statement statement = database.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      return row.getString(1);
    }
  }

  private static long checksum(String key, byte[] value) {
    CRC32C crc = new CRC32C();
    crc.update(key.getBytes(StandardCharsets.UTF_8));
    crc.update(value);
    return crc.getValue();
  }

  private static StoreException failure(Path file, SQLException e) {
    return switch (SQLiteErrorCode.getErrorCode(e.getErrorCode() & 0xff)) {
      case SQLITE_BUSY, SQLITE_LOCKED ->
          new StoreException(
              file.getParent()
                  + " is in use by another steer daemon; stop it, or use another data folder",
              e);
      case SQLITE_CORRUPT, SQLITE_NOTADB -> damaged(file);
      default -> new StoreException("cannot use " + file + ": " + e.getMessage(), e);
    };
  }

  private static StoreException damaged(Path file) {
    return new StoreException(
        file + " is damaged; restore it from a backup, or move it away to start with no policy");
  }
}
