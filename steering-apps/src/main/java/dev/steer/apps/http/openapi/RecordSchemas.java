package dev.steer.apps.http.openapi;

import com.google.common.primitives.Primitives;
import dev.steer.apps.control.Schema;
import dev.steer.apps.control.ViewJson;
import dev.steer.policy.model.Health;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Derives JSON Schemas from records, and collects those that have a name. */
final class RecordSchemas {
  /** The policy compiler's records cannot carry a {@link Schema}. */
  private static final Map<Class<?>, String> RENAMED = Map.of(Health.class, "Check");

  private static final Map<Class<?>, String> SCALARS =
      Map.of(
          String.class,
          "string",
          Instant.class,
          "string",
          Boolean.class,
          "boolean",
          Integer.class,
          "integer",
          Long.class,
          "integer",
          Double.class,
          "number");
  private static final Map<Class<?>, String> FORMATS =
      Map.of(Instant.class, "date-time", Long.class, "int64");

  private final ObjectNode named;
  private final Map<String, Class<?>> owners = new HashMap<>();

  /** Adds each named schema to {@code named} when it is first used. */
  RecordSchemas(ObjectNode named) {
    this.named = named;
  }

  static ObjectNode reference(String name) {
    return JsonNodeFactory.instance.objectNode().put("$ref", "#/components/schemas/" + name);
  }

  /** A value in a response, where every key is present and a nullable one may be null. */
  ObjectNode of(Type type) {
    if (type instanceof ParameterizedType generic) {
      Class<?> raw = (Class<?>) generic.getRawType();
      Type[] arguments = generic.getActualTypeArguments();
      if (raw == List.class) {
        return arrayOf(arguments[0]);
      }
      if (Map.class.isAssignableFrom(raw)) {
        return typed("object").set("additionalProperties", of(arguments[1]));
      }
    } else if (type instanceof Class<?> plain) {
      if (plain.isRecord()) {
        return record(plain);
      }
      if (plain.isEnum()) {
        return typed("string").set("enum", ViewJson.tree(plain.getEnumConstants()));
      }
      Class<?> boxed = Primitives.wrap(plain);
      String scalar = SCALARS.get(boxed);
      if (scalar != null) {
        String format = FORMATS.get(boxed);
        return format == null ? typed(scalar) : typed(scalar).put("format", format);
      }
    }
    throw new IllegalStateException("no JSON Schema is known for " + type.getTypeName());
  }

  ObjectNode arrayOf(Type item) {
    return typed("array").set("items", of(item));
  }

  /** A request's body, where a nullable key may be left out. */
  ObjectNode ofRequest(Class<?> type) {
    ObjectNode schema = typed("object");
    ObjectNode properties = schema.putObject("properties");
    ArrayNode required = schema.putArray("required");
    for (RecordComponent component : type.getRecordComponents()) {
      properties.set(component.getName(), property(component));
      if (!ViewJson.isNullable(component)) {
        required.add(component.getName());
      }
    }
    return schema;
  }

  private ObjectNode record(Class<?> type) {
    String name = name(type);
    if (name.isEmpty()) {
      return object(type);
    }
    if (!type.equals(owners.get(name))) {
      if (named.has(name) || owners.put(name, type) != null) {
        throw new IllegalStateException("two schemas are named " + name);
      }
      named.set(name, object(type));
    }
    return reference(name);
  }

  private ObjectNode object(Class<?> type) {
    ObjectNode schema = annotate(typed("object"), type.getAnnotation(Schema.class));
    ObjectNode properties = schema.putObject("properties");
    for (RecordComponent component : type.getRecordComponents()) {
      ObjectNode property = property(component);
      if (ViewJson.isNullable(component)) {
        allowNull(
            property.has("$ref") ? named.withObjectProperty(name(component.getType())) : property);
      }
      properties.set(component.getName(), property);
    }
    return schema;
  }

  private ObjectNode property(RecordComponent component) {
    return annotate(of(component.getGenericType()), component.getAnnotation(Schema.class));
  }

  /** Empty for a record that is described in place. */
  private static String name(Class<?> type) {
    Schema given = type.getAnnotation(Schema.class);
    if (given != null && !given.name().isEmpty()) {
      return given.name();
    }
    return type.isMemberClass()
        ? ""
        : RENAMED.getOrDefault(type, type.getSimpleName().replaceFirst("View$", ""));
  }

  private static void allowNull(ObjectNode schema) {
    JsonNode type = schema.path("type");
    if (type.isString()) {
      schema.putArray("type").add(type).add("null");
      if (schema.get("enum") instanceof ArrayNode values) {
        values.addNull();
      }
    }
  }

  private static ObjectNode annotate(ObjectNode schema, @Nullable Schema given) {
    if (given == null) {
      return schema;
    }
    if (!given.description().isEmpty()) {
      schema.put("description", given.description());
    }
    if (!given.pattern().isEmpty()) {
      schema.put("pattern", given.pattern());
    }
    if (given.values().length > 0) {
      schema.set("enum", ViewJson.tree(given.values()));
    }
    if (given.examples().length > 0) {
      schema.set("examples", ViewJson.tree(given.examples()));
    }
    return schema;
  }

  private static ObjectNode typed(String type) {
    return JsonNodeFactory.instance.objectNode().put("type", type);
  }
}
