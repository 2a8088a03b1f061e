package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.Position;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonReadFeature;

/** Parses JSON, with comments and trailing commas. */
public final class JsonSyntax {
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(
              JsonReadFeature.ALLOW_JAVA_COMMENTS,
              JsonReadFeature.ALLOW_YAML_COMMENTS,
              JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  private final JsonParser parser;
  private int values;
  private boolean inPolicies;

  private JsonSyntax(JsonParser parser) {
    this.parser = parser;
  }

  public static SyntaxNode parse(String text) {
    try (JsonParser parser = FACTORY.createParser(ObjectReadContext.empty(), text.toCharArray())) {
      return new JsonSyntax(parser).document();
    }
  }

  private SyntaxNode document() {
    try {
      if (parser.nextToken() == null) {
        throw FatalSyntaxError.empty();
      }
      SyntaxNode root = value(1);
      if (parser.nextToken() != null) {
        throw FatalSyntaxError.malformed(
            "JSON", "there is more after the document's end; look for a } too many", here());
      }
      return root;
    } catch (JacksonException e) {
      TokenStreamLocation location = e.getLocation();
      throw FatalSyntaxError.malformed(
          "JSON",
          explain(String.valueOf(e.getOriginalMessage())),
          position(
              location == null || location.getLineNr() < 1 ? parser.currentLocation() : location));
    }
  }

  private SyntaxNode value(int depth) {
    Position at = here();
    Limits.checkValues(++values, at);
    JsonToken token = parser.currentToken();
    if (token == JsonToken.START_OBJECT) {
      Limits.checkNesting(depth, at);
      List<SyntaxNode.Entry> entries = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_OBJECT) {
        String key = parser.currentName();
        Position keyAt = here();
        inPolicies = depth == 1 ? key.equals(DocumentSection.POLICIES.key()) : inPolicies;
        parser.nextToken();
        entries.add(new SyntaxNode.Entry(key, keyAt, value(depth + 1)));
      }
      return new SyntaxNode.Mapping(entries, at);
    }
    if (token == JsonToken.START_ARRAY) {
      Limits.checkNesting(depth, at);
      List<SyntaxNode> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (inPolicies && depth == 2) {
          Limits.checkPolicies(items.size() + 1, here());
        }
        items.add(value(depth + 1));
      }
      return new SyntaxNode.Sequence(items, at);
    }
    return token == JsonToken.VALUE_NULL
        ? new SyntaxNode.Absent(false, at)
        : new SyntaxNode.Scalar(parser.getString(), token.isNumeric(), at);
  }

  private Position here() {
    return position(parser.currentTokenLocation());
  }

  private static Position position(TokenStreamLocation location) {
    return new Position(Math.max(1, location.getLineNr()), Math.max(1, location.getColumnNr()));
  }

  /** Takes out what only a Jackson programmer could use, and adds the likely fix. */
  private static String explain(String message) {
    if (message.startsWith("Unexpected end-of-input")) {
      return "the file ends too soon; look for a missing }, ] or closing quote";
    }
    if (message.contains("CTRL-CHAR") && message.contains("escaped")) {
      return "a string runs over a line break or a tab; look for a missing closing quote";
    }
    String plain =
        message
            .replaceAll(
                " \\(code [^)]*\\)| \\(for \\w+ starting at.*|, from `[^`]*`|[:,]? \\(?(consider"
                    + " )?enabl.*",
                "")
            .replaceAll(": was expecting \\(JSON.*|: expected a valid value.*", "");
    boolean unquoted =
        message.startsWith("Unrecognized token")
            || message.contains("valid value")
            || message.contains("umeric value");
    return plain + (unquoted ? "; text, addresses and ranges go in straight double quotes" : "");
  }
}
