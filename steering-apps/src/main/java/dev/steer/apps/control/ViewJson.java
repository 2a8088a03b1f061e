package dev.steer.apps.control;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.cfg.EnumFeature;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The API's JSON: a record is its components, and an enum is its name in lower case. */
public final class ViewJson {
  private static final JsonMapper MAPPER =
      JsonMapper.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(MapperFeature.INFER_RECORD_GETTERS_FROM_COMPONENTS_ONLY)
          .enable(EnumFeature.WRITE_ENUMS_USING_TO_STRING, EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
          .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
          .enable(EnumFeature.READ_UNKNOWN_ENUM_VALUES_AS_NULL)
          .disable(
              DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES,
              DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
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

  /** Like {@link #read}, but a fraction keeps its digits, so that it is written back unchanged. */
  public static JsonNode readExactly(String text) {
    return MAPPER.reader().with(JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS).readTree(text);
  }

  public static JsonNode tree(Object view) {
    return MAPPER.valueToTree(view);
  }

  /**
   * Reads a record that an older or a newer release may have written. An unknown key is ignored and
   * an unknown enum value is null. A missing string, collection or record is empty, unless its
   * component is nullable.
   */
  public static <T> T bind(JsonNode json, Class<T> type) {
    JsonNode complete = json.deepCopy();
    addMissingKeys(complete, type);
    return MAPPER.treeToValue(complete, type);
  }

  public static boolean isNullable(RecordComponent component) {
    return component.getAnnotatedType().isAnnotationPresent(Nullable.class);
  }

  private static void addMissingKeys(JsonNode json, Type type) {
    if (type instanceof ParameterizedType collection) {
      Type[] arguments = collection.getActualTypeArguments();
      json.forEach(item -> addMissingKeys(item, arguments[arguments.length - 1]));
    } else if (type instanceof Class<?> view
        && view.isRecord()
        && json instanceof ObjectNode object) {
      for (RecordComponent component : view.getRecordComponents()) {
        String key = component.getName();
        if (!object.has(key) && !isNullable(component)) {
          putEmpty(object, key, component.getType());
        }
        addMissingKeys(object.path(key), component.getGenericType());
      }
    }
  }

  private static void putEmpty(ObjectNode object, String key, Class<?> type) {
    if (type == String.class) {
      object.put(key, "");
    } else if (type == List.class) {
      object.putArray(key);
    } else if (type.isRecord() || Map.class.isAssignableFrom(type)) {
      object.putObject(key);
    }
  }
}
