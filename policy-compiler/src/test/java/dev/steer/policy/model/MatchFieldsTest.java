package dev.steer.policy.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.format.Parsed;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.interpreter.SelectorMatching;
import dev.steer.policy.model.Prefix.Family;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What every registered match field must do. A new field is tested here without any edit. */
class MatchFieldsTest {
  static List<MatchField<?>> fields() {
    return MatchFields.ALL;
  }

  @ParameterizedTest
  @MethodSource("fields")
  void everyFormatReadsBackWhatItWrote(MatchField<?> field) {
    for (Selector selector : selectors(field)) {
      Document document = Document.EMPTY.withPolicies(List.of(Policy.of("p", selector)));
      for (Format format : Format.values()) {
        String text = DocumentWriter.write(document, format);
        Parsed parsed = DocumentReader.read(text.getBytes(UTF_8), format);
        assertThat(parsed.findings()).as(text).isEmpty();
        assertThat(parsed.document()).as(text).isEqualTo(document);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("fields")
  void theCompilerAndTheInterpreterAgreeOnPacketsAndTheirReplies(MatchField<?> field) {
    List<Header> packets =
        MatchFields.ALL.stream()
            .flatMap(each -> selectors(each).stream())
            .flatMap(MatchFieldsTest::examples)
            .toList();
    for (Selector selector : selectors(field)) {
      List<HeaderSpace> spaces = HeaderSpaces.of(selector);
      List<HeaderSpace> replies = spaces.stream().map(HeaderSpace::mirrored).toList();
      Set<Boolean> seen = new HashSet<>();
      for (Header packet : packets) {
        boolean matches = SelectorMatching.matches(selector, packet);
        seen.add(matches);
        assertThat(
                List.of(
                    holds(spaces, packet),
                    holds(replies, packet.swapped()),
                    SelectorMatching.matches(selector.swapped(), packet.swapped())))
            .as("%s on %s", selector, packet)
            .containsOnly(matches);
      }
      assertThat(seen).as("%s", selector).containsOnly(true, false);
    }
  }

  @ParameterizedTest
  @MethodSource("fields")
  void anExamplePacketCanBeTracedAsItIsPrinted(MatchField<?> field) {
    assertThat(selectors(field).stream().flatMap(MatchFieldsTest::examples))
        .isNotEmpty()
        .allSatisfy(packet -> assertThat(Header.parse(packet.toString())).isEqualTo(packet));
  }

  @ParameterizedTest
  @MethodSource("fields")
  void aBlankOrContradictoryValueIsRefused(MatchField<?> field) {
    String entry = samples(field).get(0);
    for (String value : List.of("", "['%s', '!%s']".formatted(entry, entry))) {
      String text = "policies:\n- name: p\n  match:\n    %s: %s\n".formatted(field.key(), value);
      assertThat(DocumentReader.read(text.getBytes(UTF_8), null).findings())
          .singleElement()
          .satisfies(
              it ->
                  assertThat(it.message())
                      .contains(field.key(), value.isEmpty() ? "has no value" : "matches nothing"));
    }
  }

  private static boolean holds(List<HeaderSpace> spaces, Header packet) {
    return spaces.stream().anyMatch(space -> space.contains(HeaderSpaces.of(packet)));
  }

  private static Stream<Header> examples(Selector selector) {
    return HeaderSpaces.of(selector).stream()
        .map(space -> HeaderSpaces.header(Region.of(List.of(space)).example().orElseThrow()));
  }

  /** Each sample alone and negated, and then all of them as a list. */
  private static <T> List<Selector> selectors(MatchField<T> field) {
    List<T> entries = samples(field).stream().map(field::parse).toList();
    List<Selector> selectors = new ArrayList<>();
    for (T entry : entries) {
      selectors.add(Selector.of(Criterion.of(field, entry)));
      selectors.add(Selector.of(new Criterion<>(field, List.of(), List.of(entry))));
    }
    selectors.add(Selector.of(new Criterion<>(field, entries, List.of())));
    return selectors;
  }

  private static List<String> samples(MatchField<?> field) {
    return field.isNumber()
        ? List.of("0", "1", Long.toString((1L << field.bits(Family.IPV4)) - 1))
        : List.of("10.0.0.0/8", "255.255.255.255", "fd00::/56", "fd00::1");
  }
}
