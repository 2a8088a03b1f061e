package dev.steer.policy.format;

import dev.steer.policy.format.reader.ObjectReader;
import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Position;
import dev.steer.policy.model.Suggestions;
import dev.steer.policy.routing.Optimizer;
import dev.steer.policy.routing.Problem;
import dev.steer.policy.routing.Unroutable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads the links, boxes and demands of a routing problem, and checks that it can be routed. */
public final class ProblemReader {
  private static final List<String> KEYS = List.of("links", "middleboxes", "demands");
  private static final List<String> LINK_KEYS = List.of("a", "b", "mbps", "cost", "description");
  private static final List<String> BOX_KEYS =
      List.of("name", "type", "switch", "mbps", "cost", "description");
  private static final List<String> DEMAND_KEYS =
      List.of("name", "from", "to", "mbps", "via", "description");

  private final ErrorCollector problems = new ErrorCollector();
  private final List<Finding> warnings = new ArrayList<>();
  private final Map<Set<String>, Position> pairs = new HashMap<>();
  private final Set<String> switches = new LinkedHashSet<>();
  private final Set<String> types = new LinkedHashSet<>();
  private final Map<String, Position> boxes = new HashMap<>();
  private final Map<String, Position> demands = new HashMap<>();

  /**
   * What came of reading.
   *
   * @param problem null unless the status is OK, and then every finding is a warning
   */
  public record Result(@Nullable Problem problem, List<Finding> findings, Parsed.Status status) {}

  private ProblemReader() {}

  /** With no format, the content decides. */
  public static Result read(byte[] bytes, @Nullable Format format) {
    ProblemReader reader = new ProblemReader();
    try {
      String text = DocumentReader.text(bytes);
      if (text.isBlank()) {
        throw FatalSyntaxError.unreadable(
            "the file is empty; it should list links, middleboxes and demands", new Position(1, 1));
      }
      Problem problem = reader.problem(DocumentReader.tree(text, format, "steer", reader.problems));
      return reader.problems.count() == 0
          ? new Result(problem, List.copyOf(reader.warnings), Parsed.Status.OK)
          : new Result(null, reader.problems.findings(), Parsed.Status.INVALID);
    } catch (FatalSyntaxError error) {
      Parsed parsed = Parsed.of(error);
      return new Result(null, parsed.findings(), parsed.status());
    }
  }

  private Problem problem(SyntaxNode root) {
    ObjectReader top = new ObjectReader(root, problems, KEYS);
    List<Problem.Link> links = each(top, "links", this::link);
    Set<String> linked = new LinkedHashSet<>(switches);
    List<Problem.Box> boxList = each(top, "middleboxes", node -> box(node, linked));
    // A link or box that could not be read would make sound demands look wrong.
    boolean sound = problems.count() == 0;
    Problem problem =
        new Problem(links, boxList, each(top, "demands", node -> demand(node, sound)));
    if (top.lacks("demands") && sound) {
      top.refuse("demands", "\"demands\" is missing, so there is nothing to route");
    }
    boxes.forEach(
        (name, at) -> {
          if (switches.contains(name)) {
            problems.add(label("middlebox", name) + ": a switch has the same name; rename one", at);
          }
        });
    if (problems.count() == 0) {
      for (Unroutable.Reason reason : Optimizer.unroutable(problem)) {
        problems.add(reason.message(), Optional.ofNullable(demands.get(reason.demand())));
      }
    }
    return problem;
  }

  private <T> List<T> each(ObjectReader top, String key, Function<SyntaxNode, Optional<T>> reader) {
    List<T> items = new ArrayList<>();
    for (SyntaxNode node : top.items(key)) {
      if (!problems.isFull()) {
        reader.apply(node).ifPresent(items::add);
      }
    }
    return items;
  }

  private Optional<Problem.Link> link(SyntaxNode node) {
    ObjectReader fields = new ObjectReader(node, problems.about("link"), LINK_KEYS);
    fields.optional("description", ValueParsers::prose);
    String a = fields.required("a", ValueParsers::name, "");
    String b = fields.required("b", ValueParsers::name, "");
    double mbps = fields.required("mbps", ValueParsers::mbps, 1.0);
    double cost = fields.get("cost", ProblemReader::cost, 1.0);
    if (a.isEmpty() || b.isEmpty()) {
      return Optional.empty();
    }
    if (a.equals(b)) {
      fields.refuse("b", "both ends are " + Names.quote(a) + "; a link joins two switches");
      return Optional.empty();
    }
    Position first = pairs.putIfAbsent(Set.of(a, b), node.at());
    if (first != null) {
      String message =
          "link: line %d joins %s and %s too, so their capacities are added; one link already"
              + " runs both ways";
      warn(
          Finding.Kind.SHADOWED,
          message.formatted(first.line(), Names.quote(a), Names.quote(b)),
          node.at());
    }
    switches.addAll(List.of(a, b));
    return Optional.of(new Problem.Link(a, b, mbps, cost));
  }

  private Optional<Problem.Box> box(SyntaxNode node, Set<String> linked) {
    ObjectReader fields = named(node, "middlebox", BOX_KEYS, boxes);
    String name = nameOf(node);
    String type = fields.required("type", ValueParsers::name, "");
    String at = fields.required("switch", ValueParsers::name, "");
    double mbps = fields.required("mbps", ValueParsers::mbps, 1.0);
    double cost = fields.get("cost", ProblemReader::cost, 1.0);
    if (name.isEmpty() || type.isEmpty() || at.isEmpty()) {
      return Optional.empty();
    }
    if (!linked.isEmpty() && !linked.contains(at) && warnings.size() < Limits.FINDINGS) {
      String message = label("middlebox", name) + ": no link reaches the switch " + Names.quote(at);
      warn(Finding.Kind.UNUSED, message + Suggestions.hint(at, linked), node.at());
    }
    switches.add(at);
    types.add(type);
    return Optional.of(new Problem.Box(name, type, at, at, mbps, cost));
  }

  private Optional<Problem.Demand> demand(SyntaxNode node, boolean checksNames) {
    ObjectReader fields = named(node, "demand", DEMAND_KEYS, demands);
    Function<String, String> place =
        checksNames
            ? known(switches, "is unreachable: no link or middlebox is at that switch")
            : ValueParsers::name;
    Function<String, String> type =
        checksNames ? known(types, "is a type with no middlebox") : ValueParsers::name;
    // XML makes a list of every "from", since a policy's may be one.
    List<SyntaxNode> starts = fields.items("from");
    String from =
        starts.size() == 1
            ? fields.value("from", starts.get(0), place)
            : fields.required("from", place, "");
    String to = fields.required("to", place, "");
    double mbps = fields.required("mbps", text -> isZero(text) ? 0 : ValueParsers.mbps(text), 0.0);
    List<String> via = new ArrayList<>();
    for (SyntaxNode hop : fields.items("via")) {
      via.add(
          hop instanceof SyntaxNode.Mapping
              ? new ObjectReader(hop, fields.problems().about("via"), List.of("type"))
                  .required("type", type, "")
              : Optional.ofNullable(fields.value("via", hop, type)).orElse(""));
    }
    if (via.size() > Limits.HOPS) {
      fields.refuse("via", "via: has more than the limit of " + Limits.HOPS + " hops");
    }
    return Optional.ofNullable(from)
        .map(start -> new Problem.Demand(nameOf(node), start, to, mbps, via));
  }

  private ObjectReader named(
      SyntaxNode node, String kind, List<String> keys, Map<String, Position> seen) {
    String name = nameOf(node);
    ObjectReader fields = new ObjectReader(node, problems.about(label(kind, name)), keys);
    fields.required("name", ValueParsers::name, "");
    fields.optional("description", ValueParsers::prose);
    Position first = name.isEmpty() ? null : seen.putIfAbsent(name, node.at());
    if (first != null) {
      fields.refuse("name", "the name is already used on line " + first.line() + "; rename one");
    }
    return fields;
  }

  private void warn(Finding.Kind kind, String message, Position at) {
    if (warnings.size() < Limits.FINDINGS) {
      warnings.add(Finding.of(kind, message, List.of(), null).at(Optional.of(at)));
    }
  }

  private static String nameOf(SyntaxNode item) {
    SyntaxNode.Entry entry =
        item instanceof SyntaxNode.Mapping mapping ? mapping.find("name") : null;
    return entry != null && entry.value() instanceof SyntaxNode.Scalar name
        ? name.text().strip()
        : "";
  }

  private static String label(String kind, String name) {
    return name.isEmpty() ? kind : kind + " " + Names.quote(name);
  }

  private static Function<String, String> known(Set<String> names, String otherwise) {
    return text -> {
      String name = ValueParsers.name(text);
      if (!names.contains(name)) {
        throw ValueParsers.wrong(name, otherwise + Suggestions.hint(name, names));
      }
      return name;
    };
  }

  private static boolean isZero(String text) {
    BigDecimal number = ValueParsers.number(text);
    return number != null && number.signum() == 0;
  }

  private static double cost(String text) {
    BigDecimal number = ValueParsers.number(text);
    if (number == null || number.signum() < 0 || number.doubleValue() > 1e9) {
      throw ValueParsers.wrong(text, "must be the cost of one Mb/s, a number from 0 to 1000000000");
    }
    return number.doubleValue();
  }
}
