package dev.steer.policy.format;

import dev.steer.policy.model.Assertion;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.DeclaredLink;
import dev.steer.policy.model.DefaultAction;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SwitchAlias;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.model.ViaHop;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes documents that use every setting, with names that are awkward in some format. */
final class RandomDocuments {
  private static final List<String> NAMES =
      List.of(
          "fw",
          "no",
          "null",
          "~",
          "010",
          "1e3",
          "true",
          "a, b",
          "a: b",
          "a #b",
          "- x",
          "<<",
          "*a",
          "&a",
          "!a",
          "<a>&amp;",
          "]]>",
          "\"'\\",
          "caf\u00e9",
          "\ud83d\ude00",
          "a\ufeffb",
          "\u00a0",
          "{[",
          "drop",
          "via",
          "a  b",
          "12:30",
          "10.0.0.1",
          "%@|");
  private static final List<String> PROSE =
      List.of("", "", " padded ", "two\nlines\r\n", "\ttab", "// #", "null");

  private final Random random;

  RandomDocuments(long seed) {
    random = new Random(seed);
    random.nextLong();
  }

  Document next() {
    return new Document(
        pick(DefaultAction.values()),
        random.nextBoolean(),
        some(() -> new SwitchAlias(name(), random.nextLong() >>> random.nextInt(64), prose())),
        some(() -> new DeclaredLink(port(), port(), mbps())),
        some(
            () ->
                new Location(name(), prose(), some(this::port), some(this::mac), some(this::vlan))),
        some(this::type),
        some(this::middlebox),
        some(this::policy),
        some(this::reaction),
        some(this::assertion));
  }

  Policy policy() {
    return new Policy(
        name(),
        prose(),
        some(this::name),
        selector(),
        via(2),
        pick(PolicyAction.values()),
        random.nextBoolean() ? 0 : random.nextInt(),
        pick(Replies.values()),
        random.nextBoolean());
  }

  Middlebox middlebox() {
    return new Middlebox(
        name(),
        prose(),
        name(),
        port(),
        maybe(this::port),
        maybe(this::mac),
        maybe(() -> prefix(Prefix.Family.IPV6, 128).toString()),
        1 + random.nextInt(3),
        random.nextBoolean(),
        mbps(),
        some(this::vlan),
        pick(Middlebox.CheckedBy.values()));
  }

  private BoxType type() {
    Health.Check check = pick(Health.Check.values());
    boolean http = check == Health.Check.HTTP;
    boolean snmp = check == Health.Check.SNMP;
    Health health =
        new Health(
            check,
            99 + random.nextInt(2),
            2 + random.nextInt(2),
            check == Health.Check.TCP || http || snmp ? 8080 : null,
            http ? "/up?a=1&b=%20" : null,
            http ? 204 : null,
            http ? prose() : null,
            snmp ? name() : null,
            snmp ? "1.3.6.1" : null,
            snmp ? prose() : null);
    return new BoxType(
        name(),
        prose(),
        pick(BoxType.Attach.values()),
        some(() -> pick(BoxType.Rewrite.values())),
        pick(BoxType.Context.values()),
        pick(BoxType.OnFailure.values()),
        49 + random.nextInt(2),
        health,
        random.nextBoolean() ? Map.of() : Map.of(10, "alarm", 11 + random.nextInt(53), "hit"),
        new Tagging(
            pick(Tagging.Field.values()), pick(Tagging.Grain.values()), 29 + random.nextInt(2)));
  }

  private Reaction reaction() {
    return new Reaction(
        name(),
        prose(),
        new Reaction.Trigger(some(this::vlan), some(() -> 2)),
        pick(Reaction.Scope.values()),
        via(1),
        some(this::name),
        pick(PolicyAction.values()),
        maybe(() -> 60),
        some(() -> Prefix.parse(random.nextBoolean() ? "10.0.0.0/8" : "fd00::1")),
        maybe(() -> 7));
  }

  private Assertion assertion() {
    List<String> types = some(this::name);
    return new Assertion(name(), prose(), some(this::name), selector(), types, types.isEmpty());
  }

  private List<ViaHop> via(int depth) {
    return some(
        () ->
            depth == 0 || random.nextBoolean()
                ? ViaHop.of(name())
                : new ViaHop(name(), branches(depth), branches(depth)));
  }

  private Map<String, ViaHop.Branch> branches(int depth) {
    Map<String, ViaHop.Branch> branches = new LinkedHashMap<>();
    for (String context : some(this::name)) {
      branches.put(
          context,
          random.nextBoolean()
              ? ViaHop.Branch.DROP
              : new ViaHop.Branch(false, via(depth - 1).stream().limit(depth).toList()));
    }
    return branches;
  }

  /** The negated entries are too narrow to leave a field empty. */
  private Selector selector() {
    Prefix.Family family = pick(Prefix.Family.values());
    Function<MatchField<Prefix>, Criterion<Prefix>> addresses =
        field ->
            new Criterion<>(
                field,
                some(() -> prefix(family, random.nextInt(family.bits() - 2))),
                some(() -> prefix(family, family.bits())));
    Function<MatchField<PortRange>, Criterion<PortRange>> ports =
        field ->
            new Criterion<>(
                field,
                some(() -> new PortRange(80, 80 + random.nextInt(2))),
                some(() -> new PortRange(9, 9 + random.nextInt(2))));
    return random.nextBoolean()
        ? Selector.of(
            new Criterion<>(
                MatchFields.PROTO, some(() -> random.nextBoolean() ? 6 : 17), List.of()),
            addresses.apply(MatchFields.SRC),
            addresses.apply(MatchFields.DST),
            ports.apply(MatchFields.SRC_PORT),
            ports.apply(MatchFields.DST_PORT))
        : Selector.of(
            new Criterion<>(
                MatchFields.PROTO,
                some(() -> random.nextInt(100)),
                some(() -> 100 + random.nextInt(156))),
            addresses.apply(MatchFields.SRC));
  }

  private Prefix prefix(Prefix.Family family, int length) {
    return family == Prefix.Family.IPV4
        ? new Prefix(family, 0, random.nextLong() >>> 32, length)
        : new Prefix(
            family,
            random.nextLong() >>> random.nextInt(64),
            random.nextLong() << random.nextInt(64),
            length);
  }

  private PortRef port() {
    return new PortRef(
        pick("s1", "12", "top of rack", "00:00:00:00:00:00:00:10"),
        pick("1", "30", "LOCAL", "eth0.5"));
  }

  private Double mbps() {
    return maybe(() -> pick(1000.0, 0.5, 1e9, 1e-6, 1 + random.nextDouble()));
  }

  private String mac() {
    return "02:00:00:00:00:" + (10 + random.nextInt(50));
  }

  private int vlan() {
    return 1 + random.nextInt(4094);
  }

  private String name() {
    return NAMES.get(random.nextInt(NAMES.size()));
  }

  private String prose() {
    return PROSE.get(random.nextInt(PROSE.size()));
  }

  private <T> T maybe(Supplier<T> value) {
    return random.nextBoolean() ? value.get() : null;
  }

  private <T> List<T> some(Supplier<T> item) {
    return Stream.generate(item).limit(random.nextInt(4)).toList();
  }

  @SafeVarargs
  private <T> T pick(T... values) {
    return values[random.nextInt(values.length)];
  }
}
