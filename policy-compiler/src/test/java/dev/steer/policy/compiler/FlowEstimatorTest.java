package dev.steer.policy.compiler;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.headerspace.Cubes;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.MatchPattern;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.SourceMap;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FlowEstimatorTest {
  private final Random random = new Random(1);

  @Test
  void theCountIsThatOfTheFlowsThatAreThenMade() {
    for (int round = 0; round < 1000; round++) {
      Supplier<String> address = random.nextBoolean() ? this::ipv4 : this::ipv6;
      String match =
          field("src", address)
              + field("dst", address)
              + field("srcPort", this::ports)
              + field("dstPort", this::ports)
              + field("proto", () -> List.of("tcp", "udp", "icmp").get(random.nextInt(3)));
      Document document = read("policies: [{name: p, match: {" + match + "}}]");
      for (HeaderSpace box : HeaderSpaces.of(document.policies().get(0).match())) {
        MatchPattern made = Cubes.of(box).pattern();
        assertThat(Cubes.size(box))
            .as(match)
            .isEqualTo(new Cubes.Size(made.flows(), made.clauses().get(0).size()));
      }
    }
  }

  @Test
  void twiceTheFixedLimitIsRefusedWithTheWholeCount() {
    Document document =
        read(
            "policies:\n"
                + repeat(
                    32_000, i -> "- {name: p%d, match: {dst: '!2001:db8::%x'}}\n".formatted(i, i))
                + "- {name: worst, match: {dst: ['!::1', '!ff00::1']}}");
    assertThat(Compiler.compile(document, SourceMap.NONE).findings())
        .singleElement()
        .extracting(Finding::message)
        .asString()
        .contains("4,096,254 switch rules", "limit of 2,000,000", "\"worst\" (254)");
  }

  @Test
  void oneLongListIsRefusedByName() {
    String list = repeat(60_000, i -> "'!%x::1',".formatted(i));
    Document document = read("policies: [{name: long, match: {dst: [" + list + "]}}]");
    assertThat(Compiler.compile(document, SourceMap.NONE).findings())
        .singleElement()
        .extracting(Finding::message)
        .asString()
        .contains("policy \"long\" needs 6,720,00", "the limit is 65,536");
  }

  @Test
  void ingressClassesMultiplyFlowsAndAnEditIsCountedToo() {
    String ingressClasses =
        "locations: [{name: all, ports: [%s]}]\npolicies:\n"
                .formatted(repeat(50, i -> "'s1:p" + i + "',"))
            + repeat(50, i -> "- {name: p%d, from: 's1:p%d', priority: 1}\n".formatted(i, i))
            + "- {name: wide, from: all, match: {dst: '%s'}}";
    FlowLimit limit = new FlowLimit(1000, needed -> " (why)");
    Document small = read(ingressClasses.formatted("10.0.0.1"));
    Compilation before =
        Compiler.compile(small, SourceMap.NONE, new DocumentPortNames(small), limit);
    assertThat(before.refused()).isFalse();
    assertThat(FlowEstimator.of(before.table().rows())).isEqualTo(50 * 3 + 50 + 1);

    Document large = read(ingressClasses.formatted("!10.0.0.1"));
    assertThat(
            Compiler.compile(
                    large, SourceMap.NONE, new DocumentPortNames(large), before.table(), limit)
                .findings())
        .singleElement()
        .extracting(Finding::message)
        .asString()
        .contains("1,700 switch rules", "limit of 1,000 (why)", "\"wide\" (1,600)");
  }

  private static String repeat(int times, IntFunction<String> text) {
    return IntStream.range(0, times).mapToObj(text).collect(Collectors.joining());
  }

  private static Document read(String text) {
    return Objects.requireNonNull(
        DocumentReader.read(text.getBytes(UTF_8), Format.YAML).document(), text);
  }

  private String field(String name, Supplier<String> value) {
    String entries =
        repeat(
            random.nextInt(4),
            i -> "'%s%s',".formatted(random.nextInt(3) == 0 ? "!" : "", value.get()));
    return entries.isEmpty() ? "" : name + ": [" + entries + "],";
  }

  private String ipv4() {
    int[] octets = {0, 1, 10, 127, 128, 255};
    String first = octets[random.nextInt(6)] + "." + octets[random.nextInt(6)];
    return first + (random.nextBoolean() ? ".0.0/16" : ".255." + octets[random.nextInt(6)]);
  }

  private String ipv6() {
    String first = List.of("0", "2001", "8000", "ffff:ffff:ffff:ffff").get(random.nextInt(4));
    return first + (random.nextBoolean() ? "::/64" : "::%x".formatted(random.nextInt(5)));
  }

  private String ports() {
    int low = random.nextBoolean() ? random.nextInt(4) : random.nextInt(65_536);
    return low + "-" + (random.nextBoolean() ? 65_535 : Math.min(65_535, low + random.nextInt(99)));
  }
}
