package dev.steer.policy.format.tree;

import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Works out how a file was saved and decodes it. No byte is ever replaced or skipped. */
public final class Encodings {
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final Pattern DECLARED =
      Pattern.compile("\\s*<\\?xml\\s[^>]*encoding\\s*=\\s*[\"']([A-Za-z][\\w.:-]*)[\"']");

  /** Western words do not have this many different accented letters in a row. */
  private static final int FOREIGN_RUN = 4;

  private Encodings() {}

  public static String decode(byte[] bytes) {
    Charset charset = marked(bytes).or(() -> declared(bytes)).orElse(null);
    CharBuffer text = CharBuffer.allocate(bytes.length);
    boolean whole = decode(bytes, charset == null ? StandardCharsets.UTF_8 : charset, text);
    if (!whole && charset == null && looksWestern(bytes)) {
      whole = decode(bytes, WINDOWS_1252, text);
    }
    if (!whole) {
      throw FatalSyntaxError.unreadable(
          "the bytes here are not "
              + (charset == null ? "UTF-8" : charset.name())
              + " text; save the file as UTF-8",
          new LineCounter(text).at(text.length()));
    }
    while (text.hasRemaining() && text.charAt(0) == 0xfeff) {
      text.get();
    }
    String result = text.toString();
    if (result.indexOf(0) >= 0) {
      throw FatalSyntaxError.unreadable(
          "this is not a text file: it holds a zero byte",
          new LineCounter(result).at(result.indexOf(0)));
    }
    return result;
  }

  /**
   * Whether bytes that are not UTF-8 can be taken for Windows-1252. They cannot if they are mostly
   * good UTF-8, or have words made only of high bytes, as Cyrillic and East Asian code pages do.
   */
  private static boolean looksWestern(byte[] bytes) {
    int balance =
        new String(bytes, StandardCharsets.UTF_8)
            .chars()
            .map(c -> c == 0xfffd ? 1 : c < 0x80 ? 0 : -1)
            .sum();
    int run = 0;
    for (int i = 0; i < bytes.length && run < FOREIGN_RUN; i++) {
      if (bytes[i] >= 0) {
        run = 0;
      } else if (run == 0 || bytes[i] != bytes[i - 1]) {
        run++;
      }
    }
    return balance > 0 && run < FOREIGN_RUN;
  }

  /** Leaves in {@code text} as much as could be decoded, and says whether that was all. */
  private static boolean decode(byte[] bytes, Charset charset, CharBuffer text) {
    CharsetDecoder decoder = charset.newDecoder();
    boolean whole =
        decoder.decode(ByteBuffer.wrap(bytes), text.clear(), true).isUnderflow()
            && decoder.flush(text).isUnderflow();
    text.flip();
    return whole;
  }

  /**
   * The encoding shown by a byte-order mark, or by the zeros in a first character that is ASCII.
   */
  private static Optional<Charset> marked(byte[] bytes) {
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (head.startsWith("efbbbf")) {
      return Optional.of(StandardCharsets.UTF_8);
    } else if (head.matches("(fffe|..00)0000")) {
      return Optional.of(Charset.forName("UTF-32LE"));
    } else if (head.matches("0000(feff|00..)")) {
      return Optional.of(Charset.forName("UTF-32BE"));
    } else if (head.matches("(fffe|..00).*")) {
      return Optional.of(StandardCharsets.UTF_16LE);
    } else if (head.matches("(feff|00..).*")) {
      return Optional.of(StandardCharsets.UTF_16BE);
    }
    return Optional.empty();
  }

  /**
   * The legacy encoding that an XML declaration names. A claim of Unicode or ASCII is left to the
   * bytes, since editors save a file anew without changing that line.
   */
  private static Optional<Charset> declared(byte[] bytes) {
    Matcher matcher =
        DECLARED.matcher(
            new String(bytes, 0, Math.min(200, bytes.length), StandardCharsets.ISO_8859_1));
    if (!matcher.lookingAt()) {
      return Optional.empty();
    }
    String name = matcher.group(1);
    if (!Charset.isSupported(name)) {
      throw FatalSyntaxError.unreadable(
          "unknown encoding " + Names.quote(name) + "; save the file as UTF-8", new Position(1, 1));
    }
    Charset charset = Charset.forName(name);
    if (charset.name().contains("UTF") || charset.equals(StandardCharsets.US_ASCII)) {
      return Optional.empty();
    }
    return Optional.of(charset.equals(StandardCharsets.ISO_8859_1) ? WINDOWS_1252 : charset);
  }
}
