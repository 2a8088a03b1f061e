package dev.steer.policy.table;

import dev.steer.policy.model.Header;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.validation.Validator;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Random policies, and one packet of every kind that they can tell apart. */
public final class RandomPolicies {
  /** Every kind of host, then a port of each type that policies start from. */
  public static final List<FrameSource> SENDERS = senders();

  public static final List<Header> HEADERS = headers();

  private RandomPolicies() {}

  public static List<String> policies(Random random, int count, int priorities) {
    List<String> policies = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      policies.add(policy(random, "p" + i, priorities));
    }
    return policies;
  }

  /** A policy that is valid by itself. */
  public static String policy(Random random, String name, int priorities) {
    while (true) {
      String policy = draft(random, name, priorities);
      if (Validator.check(Documents.of(policy), SourceMap.NONE).isEmpty()) {
        return policy;
      }
    }
  }

  /** The type whose box sends; null for a host. */
  public static String type(FrameSource sender) {
    return sender.port().switchName().equals("s2") ? sender.port().port().split("1")[0] : null;
  }

  public static IngressClass ingressClass(RuleTable table, FrameSource sender) {
    return type(sender) == null ? table.ingressClassOf(sender) : IngressClass.ofType(type(sender));
  }

  /** Whether a from has the sender, going by what the locations in Documents are meant to say. */
  public static boolean has(List<String> from, FrameSource sender) {
    if (type(sender) != null) {
      return from.contains(type(sender));
    }
    String port = sender.port().toString();
    boolean guest = Documents.GUEST.equals(sender.mac());
    boolean voice = sender.vlan() != null;
    return from.contains(Policy.ANY)
        || from.contains(port)
        || (from.contains("west") && port.startsWith("s1:"))
        || (from.contains("guest") && guest)
        || (from.contains("voice") && voice)
        || (from.contains("desk") && guest && voice && port.equals("s1:1"))
        || (from.contains("trunk") && voice && List.of("s1:2", "s3:1").contains(port));
  }

  private static String draft(Random random, String name, int priorities) {
    return name
        + traffic(random)
        + " via="
        + pick(random, "", "a", "a", "b", "a,b", "b,a", "v,a", "x", "a,x", "a,a", "skip")
        + maybe(
            random,
            3,
            " via="
                + pick(
                    random, "lb", "a,lb", "b,nat", "tap,a", "a,tap", "rw,b", "a,rw", "one",
                    "one,a"))
        + maybe(random, 6, " action=drop")
        + maybe(random, 3, " tracked=false")
        + maybe(random, 3, " replies=" + pick(random, "direct", "none"))
        + " priority="
        + random.nextInt(priorities);
  }

  public static String traffic(Random random) {
    return maybe(random, 2, " from=" + pick(random, "west", "s1:1", "s1:2", "s3:1", "s1:1,s3:1"))
        + maybe(random, 3, " from=" + from(random))
        + maybe(random, 3, " proto=" + pick(random, "tcp", "udp", "tcp,udp", "!tcp", "icmp,udp"))
        + maybe(random, 3, " src=" + address(random))
        + maybe(random, 2, " dst=" + address(random))
        + maybe(random, 6, " srcPort=" + ports(random))
        + maybe(random, 3, " dstPort=" + ports(random));
  }

  public static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  public static String maybe(Random random, int oneIn, String text) {
    return random.nextInt(oneIn) == 0 ? text : "";
  }

  public static String from(Random random) {
    return pick(
        random,
        "guest",
        "voice",
        "desk",
        "trunk",
        "guest,s1:1",
        "trunk,desk",
        "lb",
        "lb",
        "nat",
        "c",
        "s1:1,lb",
        "any,c",
        "lb,nat,c");
  }

  private static List<FrameSource> senders() {
    List<FrameSource> senders = new ArrayList<>();
    for (String port : List.of("s1:1", "s1:2", "s3:1", "s9:9")) {
      for (String mac : List.of(Documents.GUEST, "02:00:00:00:00:99")) {
        senders.add(new FrameSource(PortRef.parse(port), mac, null));
        senders.add(new FrameSource(PortRef.parse(port), mac, 10));
      }
    }
    Stream.of("lb", "nat", "c")
        .forEach(type -> senders.add(FrameSource.of(new PortRef("s2", type + "1-in"))));
    return List.copyOf(senders);
  }

  private static String address(Random random) {
    return pick(
        random,
        "0.0.0.0/0",
        "128.0.0.0/1",
        "240.0.0.0/4",
        "240.0.0.1",
        "!128.0.0.0/1",
        "128.0.0.0/1,!240.0.0.0/4",
        "c000::/2",
        "c000::1",
        "!c000::/2",
        "240.0.0.0/4,c000::/2");
  }

  private static String ports(Random random) {
    return pick(random, "80", "70-95", "!0-69,!96-65535", "70-95,!80", "0-65535", "0-69,96-65535");
  }

  private static List<Header> headers() {
    List<Header> headers = new ArrayList<>();
    for (List<String> family :
        List.of(
            List.of("240.0.0.1", "250.0.0.9", "130.0.0.1", "9.9.9.9"),
            List.of("c000::1", "c000::2", "2001::1"))) {
      for (String from : family) {
        for (String to : family) {
          Prefix src = Prefix.parse(from);
          Prefix dst = Prefix.parse(to);
          headers.add(new Header(Protocols.ICMP, src, 0, dst, 0));
          headers.add(new Header(47, src, 0, dst, 0));
          for (int srcPort : List.of(70, 80, 96)) {
            for (int dstPort : List.of(70, 80, 96)) {
              headers.add(new Header(Protocols.TCP, src, srcPort, dst, dstPort));
              headers.add(new Header(Protocols.UDP, src, srcPort, dst, dstPort));
            }
          }
        }
      }
    }
    return List.copyOf(headers);
  }
}
