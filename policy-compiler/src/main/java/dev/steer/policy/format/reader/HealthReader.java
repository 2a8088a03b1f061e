package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Health.Check;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRange;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads a type's {@code health}, and refuses the settings that its check would not use. */
public final class HealthReader {
  public static final List<String> KEYS =
      List.of(
          "check",
          "intervalMs",
          "misses",
          "port",
          "path",
          "expectStatus",
          "expectBody",
          "community",
          "oid",
          "expectValue");

  private static final Pattern PATH =
      Pattern.compile("/(?:[\\w.~!$&'()*+,;=:@/?-]|%\\p{XDigit}{2})*+");
  private static final Pattern OID = Pattern.compile("\\.?[0-2](?:\\.[0-9]{1,10}){1,127}");

  private HealthReader() {}

  static Health read(ObjectReader type) {
    Health defaults = Health.DEFAULT;
    if (type.node("health") instanceof SyntaxNode.Scalar) {
      Check check = type.get("health", ValueParsers.oneOf(Check.class), defaults.check());
      if (check == Check.TCP) {
        type.refuse(
            "health",
            "health: the tcp check needs a port; write {\"check\": \"tcp\", \"port\": 22}");
      }
      return Health.of(check, defaults.intervalMs(), defaults.misses());
    }
    ObjectReader fields = type.object("health", KEYS);
    Check check =
        fields.lacks("check")
            ? defaults.check()
            : fields.optional("check", ValueParsers.oneOf(Check.class));
    if (check != null) {
      checkSettings(fields, check);
    }
    return new Health(
        check == null ? defaults.check() : check,
        fields.get("intervalMs", ValueParsers.integer(10, 3_600_000), defaults.intervalMs()),
        fields.get("misses", ValueParsers.integer(1, 1000), defaults.misses()),
        fields.optional("port", ValueParsers.integer(1, PortRange.MAX)),
        fields.optional("path", HealthReader::path),
        fields.optional("expectStatus", ValueParsers.integer(100, 599)),
        fields.optional("expectBody", ValueParsers::prose),
        fields.optional("community", ValueParsers::name),
        fields.optional("oid", HealthReader::oid),
        fields.optional("expectValue", ValueParsers::prose));
  }

  private static void checkSettings(ObjectReader fields, Check check) {
    if (check == Check.TCP && fields.lacks("port")) {
      fields.refuse("check", "the tcp check needs a \"port\" to connect to");
    }
    for (String key : KEYS) {
      List<Check> users =
          switch (key) {
            case "port" -> List.of(Check.TCP, Check.HTTP, Check.SNMP);
            case "path", "expectStatus", "expectBody" -> List.of(Check.HTTP);
            case "community", "oid", "expectValue" -> List.of(Check.SNMP);
            default -> List.of(check);
          };
      if (fields.has(key) && !users.contains(check)) {
        fields.refuse(
            key,
            "the "
                + ValueParsers.spelling(check)
                + " check does not use "
                + Names.quote(key)
                + "; remove it, or set check to "
                + users.stream().map(ValueParsers::spelling).collect(Collectors.joining(" or ")));
      }
    }
  }

  private static String path(String text) {
    String path = ValueParsers.name(text);
    if (!PATH.matcher(path).matches()) {
      throw ValueParsers.wrong(
          text, "is not a URL path; start with / and write spaces and the like as %20");
    }
    return path;
  }

  private static String oid(String text) {
    String oid = text.strip();
    if (!OID.matcher(oid).matches()) {
      throw ValueParsers.wrong(
          text, "is not an object id; write it in numbers, such as 1.3.6.1.2.1.1.3.0");
    }
    return oid.startsWith(".") ? oid.substring(1) : oid;
  }
}
