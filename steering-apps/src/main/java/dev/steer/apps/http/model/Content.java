package dev.steer.apps.http.model;

import java.util.Map;

/** What the body of a request or a response holds. */
public sealed interface Content {
  /** There is no body. */
  record None() implements Content {}

  /** One record in JSON. */
  record Json(Class<?> type) implements Content {}

  /** A JSON array of records. */
  record JsonArray(Class<?> item) implements Content {}

  /** A policy document or one item of it, in JSON, XML or YAML. */
  record AnyFormat(String schemaName) implements Content {}

  /** A format that no record defines, as a JSON Schema for each media type. */
  record Other(Map<String, Map<String, Object>> schemas) implements Content {}
}
