package dev.steer.policy.format.syntax;

import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.LineCounter;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.NodeEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.parser.Parser;
import org.snakeyaml.engine.v2.parser.ParserImpl;
import org.snakeyaml.engine.v2.scanner.StreamReader;

/** Parses YAML. An alias counts against the limits as if it were written out, but is not copied. */
public final class YamlSyntax {
  private static final Set<String> NULLS = Set.of("", "~", "null", "Null", "NULL");
  private static final Pattern HARMLESS_TAG =
      Pattern.compile("tag:yaml.org,2002:(str|int|float|bool|map|seq)");
  private static final String QUOTE_NEGATIONS =
      "YAML takes ! for a tag; put a negated value in quotes, as in \"!80\"";

  /** The scanner copies a token once for each buffer that it spans, so small buffers are slow. */
  private static final int BUFFER = 1 << 20;

  private final Parser parser;
  private final Map<String, Anchored> anchors = new HashMap<>();
  private Position last = new Position(1, 1);
  private long values;
  private long characters;
  private int deepest;
  private boolean inPolicies;

  /** A node that aliases may repeat, and what each repeat costs. */
  private record Anchored(SyntaxNode node, long values, long characters, int height) {}

  private YamlSyntax(String text) {
    LoadSettings settings =
        LoadSettings.builder()
            .setCodePointLimit(Integer.MAX_VALUE)
            .setBufferSize(Math.min(BUFFER, text.length() + 2))
            .build();
    parser = new ParserImpl(settings, new StreamReader(settings, text));
  }

  public static SyntaxNode parse(String text) {
    refuseControlCharacters(text);
    YamlSyntax syntax = new YamlSyntax(text);
    try {
      return syntax.document();
    } catch (MarkedYamlEngineException e) {
      throw FatalSyntaxError.malformed(
          "YAML", explain(e), e.getProblemMark().map(YamlSyntax::position).orElse(syntax.last));
    } catch (YamlEngineException | IllegalArgumentException e) {
      throw FatalSyntaxError.malformed("YAML", String.valueOf(e.getMessage()), syntax.last);
    }
  }

  /** The parser refuses these too, but without saying on which line. */
  private static void refuseControlCharacters(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (!Character.isSurrogate(c) && !StreamReader.isPrintable(c)) {
        throw FatalSyntaxError.malformed(
            "YAML", "remove the control character " + c, new LineCounter(text).at(i));
      }
    }
  }

  private SyntaxNode document() {
    SyntaxNode root = null;
    next();
    while (next().getEventId() == Event.ID.DocumentStart) {
      SyntaxNode node = value(next(), 1);
      if (!(node instanceof SyntaxNode.Absent)) {
        if (root != null) {
          throw FatalSyntaxError.unreadable(
              "a second YAML document starts here; a file holds one, so remove the --- and join"
                  + " them",
              node.at());
        }
        root = node;
      }
      next();
    }
    if (root == null) {
      throw FatalSyntaxError.empty();
    }
    return root;
  }

  private SyntaxNode value(Event event, int depth) {
    if (event instanceof AliasEvent alias) {
      return repeat(alias.getAlias().getValue(), depth);
    }
    String anchor = ((NodeEvent) event).getAnchor().map(name -> name.getValue()).orElse(null);
    if (anchor == null) {
      return content(event, depth);
    }
    long valuesBefore = values;
    long charactersBefore = characters;
    int deepestBefore = deepest;
    deepest = depth - 1;
    anchors.remove(anchor);
    SyntaxNode node = content(event, depth);
    anchors.put(
        anchor,
        new Anchored(
            node, values - valuesBefore, characters - charactersBefore, deepest - (depth - 1)));
    deepest = Math.max(deepest, deepestBefore);
    return node;
  }

  private SyntaxNode repeat(String anchor, int depth) {
    Anchored anchored = anchors.get(anchor);
    if (anchored == null) {
      throw FatalSyntaxError.unreadable(
          "the alias "
              + Names.quote("*" + anchor)
              + " needs a complete value with that anchor earlier in the file",
          last);
    }
    values += anchored.values();
    characters += anchored.characters();
    if (values > Limits.VALUES || characters > Limits.BYTES) {
      throw FatalSyntaxError.tooLarge(
          "with its aliases written out, the document is past the limit of 32 MiB or of 5,000,000"
              + " values",
          last);
    }
    reach(depth - 1 + anchored.height());
    return anchored.node();
  }

  private SyntaxNode content(Event event, int depth) {
    Position at = last;
    Limits.checkValues(++values, at);
    if (event instanceof ScalarEvent scalar) {
      checkTag(scalar.getTag());
      characters += scalar.getValue().length();
      boolean absent =
          scalar.isPlain() && scalar.getTag().isEmpty() && NULLS.contains(scalar.getValue());
      return absent
          ? new SyntaxNode.Absent(scalar.getValue().isEmpty(), at)
          : new SyntaxNode.Scalar(scalar.getValue(), at);
    }
    checkTag(((CollectionStartEvent) event).getTag());
    reach(depth);
    if (event.getEventId() == Event.ID.MappingStart) {
      return mapping(at, depth);
    }
    List<SyntaxNode> items = new ArrayList<>();
    for (Event item = next(); item.getEventId() != Event.ID.SequenceEnd; item = next()) {
      if (inPolicies && depth == 2) {
        Limits.checkPolicies(items.size() + 1, last);
      }
      items.add(value(item, depth + 1));
    }
    return new SyntaxNode.Sequence(items, at);
  }

  private SyntaxNode mapping(Position at, int depth) {
    List<SyntaxNode.Entry> entries = new ArrayList<>();
    SyntaxNode merged = null;
    for (Event event = next(); event.getEventId() != Event.ID.MappingEnd; event = next()) {
      SyntaxNode keyNode = value(event, depth + 1);
      if (!(keyNode instanceof SyntaxNode.Scalar key)) {
        throw FatalSyntaxError.unreadable(
            "a key must be text, but this one is " + keyNode.describe(), keyNode.at());
      }
      inPolicies = depth == 1 ? key.text().equals(DocumentSection.POLICIES.key()) : inPolicies;
      SyntaxNode value = value(next(), depth + 1);
      if (!(event instanceof ScalarEvent scalar && scalar.isPlain() && key.text().equals("<<"))) {
        entries.add(new SyntaxNode.Entry(key.text(), key.at(), value));
      } else if (merged == null) {
        merged = value;
      } else {
        throw FatalSyntaxError.unreadable(
            "the key << is repeated; merge several as <<: [*a, *b]", key.at());
      }
    }
    if (merged != null) {
      merge(merged, entries);
    }
    return new SyntaxNode.Mapping(entries, at);
  }

  /** An object's own keys win over merged ones, and earlier sources over later ones. */
  private static void merge(SyntaxNode merged, List<SyntaxNode.Entry> entries) {
    Set<String> taken = new HashSet<>();
    entries.forEach(entry -> taken.add(entry.key()));
    for (SyntaxNode source :
        merged instanceof SyntaxNode.Sequence list ? list.items() : List.of(merged)) {
      if (!(source instanceof SyntaxNode.Mapping mapping)) {
        throw FatalSyntaxError.unreadable(
            "<< merges objects, but this is " + source.describe(), source.at());
      }
      mapping.entries().stream()
          .filter(entry -> !taken.contains(entry.key()))
          .forEach(entries::add);
      mapping.entries().forEach(entry -> taken.add(entry.key()));
    }
  }

  private void checkTag(Optional<String> tag) {
    if (tag.isPresent() && !HARMLESS_TAG.matcher(tag.get()).matches()) {
      throw FatalSyntaxError.unreadable(
          tag.get().startsWith("!")
              ? QUOTE_NEGATIONS
              : "the YAML tag " + Names.quote(tag.get()) + " is not supported; remove it",
          last);
    }
  }

  private void reach(int depth) {
    Limits.checkNesting(depth, last);
    deepest = Math.max(deepest, depth);
  }

  private Event next() {
    Event event = parser.next();
    last = event.getStartMark().map(YamlSyntax::position).orElse(last);
    return event;
  }

  private static Position position(Mark mark) {
    return new Position(mark.getLine() + 1, mark.getColumn() + 1);
  }

  private static String explain(MarkedYamlEngineException e) {
    String problem = String.valueOf(e.getProblem());
    String context = String.valueOf(e.getContext());
    if (context.endsWith("a tag")) {
      return QUOTE_NEGATIONS;
    } else if (problem.contains("TAB")) {
      return "indent with spaces, not tabs";
    } else if (context.contains("quoted scalar") && problem.contains("end of stream")) {
      return "the file ends inside quotes; look for a missing closing quote";
    } else if (problem.endsWith("found ':'")) {
      return "a value starts with a colon; put an address such as \"::1\" in quotes";
    } else if (problem.contains("mapping values")) {
      return problem + "; check the indentation, and put text that holds \": \" in quotes";
    }
    return problem + (context.contains("block") ? "; check the indentation" : "");
  }
}
