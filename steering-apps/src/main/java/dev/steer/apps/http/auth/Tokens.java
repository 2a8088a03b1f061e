package dev.steer.apps.http.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The tokens that the API accepts. Only their digests are kept, so the time that a look-up takes
 * says nothing of them. No message quotes its input, since any word of it might be a token.
 */
public final class Tokens {
  private static final String PRINTABLE = "[!-~]+";

  private final Map<HashCode, Permission> permissions;

  private Tokens(Map<HashCode, Permission> permissions) {
    this.permissions = permissions;
  }

  /** A full token alone, or none. */
  public static Tokens of(@Nullable String full) throws IOException {
    if (full != null && !full.matches(PRINTABLE)) {
      throw new IOException("STEER_TOKEN must be printable ASCII without spaces");
    }
    return new Tokens(full == null ? Map.of() : Map.of(digest(full), new Permission.Full()));
  }

  /** Adds those of a file, whose lines are {@code full|read|agent TOKEN [BOX...]}. */
  public Tokens with(String file, String text) throws IOException {
    Map<HashCode, Permission> all = new HashMap<>(permissions);
    List<String> lines = text.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      List<String> words =
          Arrays.stream(lines.get(i).split("[\\h\\s]+"))
              .filter(word -> !word.isEmpty())
              .takeWhile(word -> !word.startsWith("#"))
              .toList();
      if (words.isEmpty()) {
        continue;
      }
      String where = file + ":" + (i + 1) + ": ";
      Permission permission = permission(words, where);
      if (all.put(digest(words.get(1)), permission) != null) {
        throw new IOException(where + "this token is given twice; give each its own");
      }
    }
    if (all.size() == permissions.size()) {
      throw new IOException(file + " holds no token; write a line such as: full TOKEN");
    }
    return new Tokens(all);
  }

  private static Permission permission(List<String> words, String where) throws IOException {
    String kind = words.get(0).toLowerCase(Locale.ROOT);
    if (words.size() < 2 || !kind.matches("full|read|agent")) {
      throw new IOException(where + "write full TOKEN, read TOKEN or agent TOKEN BOX...");
    }
    if (!words.get(1).matches(PRINTABLE) || words.get(1).matches("([\"']).*\\1")) {
      throw new IOException(
          where + "a token is printable ASCII, without spaces or quotes round it");
    }
    if (kind.equals("agent")) {
      return new Permission.Agent(Set.copyOf(words.subList(2, words.size())));
    }
    if (words.size() > 2) {
      throw new IOException(where + "only an agent's token names boxes; a comment starts with #");
    }
    return kind.equals("full") ? new Permission.Full() : new Permission.Read();
  }

  public boolean isEmpty() {
    return permissions.isEmpty();
  }

  @Nullable Permission permissionOf(String token) {
    return permissions.get(digest(token));
  }

  private static HashCode digest(String token) {
    return Hashing.sha256().hashString(token, UTF_8);
  }
}
