package dev.steer.apps.http;

import java.util.Map;

/**
 * A value that a route takes from the path, the query or a header.
 *
 * @param schema the keywords of its JSON Schema
 */
record Parameter(Location in, String name, String description, Map<String, Object> schema) {
  /** Where a request carries a parameter. */
  enum Location {
    PATH,
    QUERY,
    HEADER
  }

  static Parameter path(String name, String description, Map<String, Object> schema) {
    return new Parameter(Location.PATH, name, description, schema);
  }

  static Parameter query(String name, String description, Map<String, Object> schema) {
    return new Parameter(Location.QUERY, name, description, schema);
  }

  static Parameter header(String name, String description, Map<String, Object> schema) {
    return new Parameter(Location.HEADER, name, description, schema);
  }
}
