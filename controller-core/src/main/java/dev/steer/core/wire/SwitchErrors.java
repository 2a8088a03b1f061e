package dev.steer.core.wire;

import com.google.common.base.Splitter;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Puts a switch's error messages into words. */
final class SwitchErrors {
  private static final int EXPERIMENTER = 0xffff;
  private static final Map<String, String> BY_CODE = load();

  private SwitchErrors() {}

  static String describe(byte[] message) {
    return WireException.guard("error", () -> describe(ByteBuffer.wrap(message)));
  }

  private static String describe(ByteBuffer message) {
    int type = message.getChar(8);
    int code = message.getChar(10);
    if (type != EXPERIMENTER) {
      return BY_CODE.getOrDefault(
          type + "/" + code, "an unknown error, of type %d and code %d".formatted(type, code));
    }
    int vendor = message.limit() < 16 ? 0 : message.getInt(12);
    String prefix = vendor == Messages.NICIRA ? "nx/" : vendor == Messages.ONF ? "onf/" : "";
    return BY_CODE.getOrDefault(
        prefix + code, "an unknown error, number %d of vendor 0x%08x".formatted(code, vendor));
  }

  private static Map<String, String> load() {
    Map<String, String> byCode = new HashMap<>();
    try {
      for (String line :
          Resources.readLines(
              Resources.getResource(SwitchErrors.class, "switch-errors.txt"),
              StandardCharsets.UTF_8)) {
        if (!line.isEmpty() && !line.startsWith("#")) {
          List<String> columns = Splitter.on(' ').limit(3).splitToList(line);
          String text = columns.get(2) + " (" + columns.get(1) + ")";
          Splitter.on(',').split(columns.get(0)).forEach(code -> byCode.put(code, text));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return byCode;
  }
}
