package dev.steer.apps.http.model;

import java.util.Map;

/**
 * A value that a route takes from the path, the query or a header.
 *
 * @param schema the keywords of its JSON Schema
 */
public record Parameter(Location in, String name, String description, Map<String, Object> schema) {
  /** Where a request carries a parameter. */
  public enum Location {
    PATH,
    QUERY,
    HEADER
  }

  public static Parameter path(String name, String description, Map<String, Object> schema) {
    return new Parameter(Location.PATH, name, description, schema);
  }

  public static Parameter query(String name, String description, Map<String, Object> schema) {
    return new Parameter(Location.QUERY, name, description, schema);
  }

  public static Parameter header(String name, String description, Map<String, Object> schema) {
    return new Parameter(Location.HEADER, name, description, schema);
  }
}
