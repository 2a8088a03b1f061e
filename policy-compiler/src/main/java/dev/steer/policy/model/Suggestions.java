package dev.steer.policy.model;

import java.text.Normalizer;
import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Guesses which known word a wrong one was meant to be. */
public final class Suggestions {
  /** Bounds the work, since a document can hold any number of names and of mistakes. */
  private static final int MAX_CANDIDATES = 1000;

  private static final int MAX_LENGTH = 40;
  private static final int MAX_LISTED = 14;

  /** What other tools call the same things. */
  private static final Map<String, String> SYNONYMS =
      Map.ofEntries(
          Map.entry("protocol", "proto"),
          Map.entry("source", "src"),
          Map.entry("destination", "dst"),
          Map.entry("dest", "dst"),
          Map.entry("port", "dstPort"),
          Map.entry("dport", "dstPort"),
          Map.entry("sport", "srcPort"),
          Map.entry("chain", "via"),
          Map.entry("hops", "via"),
          Map.entry("selector", "match"),
          Map.entry("rules", "policies"),
          Map.entry("policy", "policies"),
          Map.entry("comment", "description"),
          Map.entry("deny", "drop"),
          Map.entry("allow", "deliver"),
          Map.entry("accept", "deliver"),
          Map.entry("deliver", "allow"));

  private Suggestions() {}

  /** The end of a message: the likeliest word, else all of them if they are few, else nothing. */
  public static String hint(String word, Collection<String> known) {
    Optional<String> closest = closest(word, known);
    if (closest.isPresent()) {
      boolean alike = composed(word).equals(composed(closest.get()));
      return "; did you mean "
          + Names.quote(closest.get())
          + (alike ? ", whose accents are encoded another way?" : "?");
    }
    return known.isEmpty() || known.size() > MAX_LISTED
        ? ""
        : "; expected one of " + known.stream().map(Names::quote).collect(Collectors.joining(", "));
  }

  public static Optional<String> closest(String word, Collection<String> known) {
    if (word.isEmpty() || word.length() > MAX_LENGTH) {
      return Optional.empty();
    }
    String typed = composed(word).toLowerCase(Locale.ROOT);
    String synonym = SYNONYMS.get(typed);
    if (synonym != null && known.contains(synonym)) {
      return Optional.of(synonym);
    }
    String best = null;
    int bound = Math.max(1, Math.min(3, word.length() / 3)) + 1;
    for (String candidate : known.stream().limit(MAX_CANDIDATES).toList()) {
      String plain = composed(candidate);
      if (Math.abs(plain.length() - typed.length()) < bound) {
        int distance = distance(typed, plain.toLowerCase(Locale.ROOT));
        if (distance < bound) {
          bound = distance;
          best = candidate;
        }
      }
    }
    return Optional.ofNullable(best);
  }

  /** macOS can store an accent as a character of its own, which looks no different. */
  private static String composed(String word) {
    return Normalizer.normalize(word, Normalizer.Form.NFC);
  }

  /** How many letters must be added, removed, changed or swapped with a neighbour. */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int change = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(change, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
