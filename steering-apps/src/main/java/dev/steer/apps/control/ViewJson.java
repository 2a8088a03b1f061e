package dev.steer.apps.control;

import java.nio.charset.StandardCharsets;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.cfg.EnumFeature;
import tools.jackson.databind.json.JsonMapper;

/** Writes views as JSON: a record is its components, and an enum its name in lower case. */
public final class ViewJson {
  private static final JsonMapper MAPPER =
      JsonMapper.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(MapperFeature.INFER_RECORD_GETTERS_FROM_COMPONENTS_ONLY)
          .enable(EnumFeature.WRITE_ENUMS_USING_TO_STRING, EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
          .build();

  private ViewJson() {}

  /** The view on one line. */
  public static String line(Object view) {
    return MAPPER.writeValueAsString(view);
  }

  public static byte[] write(Object view) {
    return (line(view) + "\n").getBytes(StandardCharsets.UTF_8);
  }

  public static JsonNode read(byte[] text) {
    return MAPPER.readTree(text);
  }
}
