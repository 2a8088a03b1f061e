package dev.steer.policy.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.model.Header;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The small languages inside documents and commands. */
class SelectorFuzzTest {
  private static final int ROUNDS = 10_000;
  private static final List<String> NOISE =
      List.of(
          "",
          " ",
          ".",
          ":",
          "::",
          "/",
          "-",
          "+",
          "[",
          "]",
          "%",
          ",",
          "!",
          "0",
          "1",
          "9",
          "f",
          "0x",
          "255",
          "65536",
          "4294967296",
          "99999999999999999999",
          "\n",
          "\u0007",
          "\u0663",
          "\ud83d");

  record Language(String name, Function<String, Object> parser, List<String> samples) {
    Language(String name, Function<String, Object> parser, String... samples) {
      this(name, parser, List.of(samples));
    }
  }

  static Stream<Language> languages() {
    return Stream.of(
        new Language(
            "prefix",
            Prefix::parse,
            "10.0.0.0/8",
            "10.1.0.0/255.255.0.0",
            "2001:db8::/32",
            "::ffff:10.0.0.1",
            "1:2:3:4:5:6:7:8"),
        new Language("ports", PortRange::parse, "80", "8000-8099"),
        new Language("protocol", text -> Protocols.name(Protocols.parse(text)), "TCP", "47"),
        new Language("port", PortRef::parse, "s1:3", "br0:eth1", "00:00:00:00:00:00:00:10:local"),
        new Language(
            "packet",
            Header::parse,
            "tcp 10.9.9.9:999 10.0.0.2:80",
            "udp [fd00::1]:1 [fd00::2]:53",
            "icmpv6 fd00::1 ::2"));
  }

  @ParameterizedTest
  @MethodSource("languages")
  void damagedTextIsRefusedInWordsOrMeansWhatItIsPrintedAs(Language language) {
    Random random = new Random(1);
    int accepted = 0;
    for (int round = 0; round < ROUNDS; round++) {
      StringBuilder text =
          new StringBuilder(language.samples().get(round % language.samples().size()));
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(text.length() + 1);
        text.replace(at, at + random.nextInt(3), NOISE.get(random.nextInt(NOISE.size())));
      }
      Object value;
      try {
        value = language.parser().apply(text.toString());
      } catch (IllegalArgumentException e) {
        assertThat(e).as("%s", text).isExactlyInstanceOf(IllegalArgumentException.class);
        assertThat(e.getMessage()).as("%s", text).matches(Names::isPrintable);
        continue;
      }
      assertThat(language.parser().apply(value.toString())).as("%s", text).isEqualTo(value);
      accepted++;
    }
    assertThat(accepted).isBetween(50, ROUNDS - 50);
  }
}
