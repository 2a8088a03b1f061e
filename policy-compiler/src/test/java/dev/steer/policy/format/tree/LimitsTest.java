package dev.steer.policy.format.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.format.Parsed;
import dev.steer.policy.format.Texts;
import dev.steer.policy.model.Finding;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LimitsTest {
  @Test
  void bytes() {
    assertRefused(
        Texts.parse("{}" + " ".repeat(Limits.BYTES - 1)), Parsed.Status.TOO_LARGE, "32 MiB");
  }

  @Test
  void policies() {
    String most = "{`policies`: [" + "{`name`: `p`},".repeat(Limits.POLICIES);
    assertThat(Texts.document(most + "]}").policies().size()).isEqualTo(Limits.POLICIES);
  }

  @ParameterizedTest
  @CsvSource({"'{`policies`: [', '{},'", "'policies: [', '{},'", "<steer><policies>, <policy/>"})
  void onePolicyTooManyIsRefusedBeforeTheFileEnds(String start, String policy) {
    assertRefused(
        Texts.parse(start + policy.repeat(Limits.POLICIES + 1)),
        Parsed.Status.TOO_LARGE,
        "100,000");
  }

  @ParameterizedTest
  @CsvSource({"'{`a`:', '[', ']', '}'", "'a: ', '[', ']', ''", "<steer>, <a>, </a>, </steer>"})
  void nesting(String start, String open, String close, String end) {
    assertThat(Texts.parse(start + open.repeat(63) + close.repeat(63) + end).status())
        .isEqualTo(Parsed.Status.INVALID);
    for (int depth : List.of(64, 100_000)) {
      assertRefused(
          Texts.parse(start + open.repeat(depth) + close.repeat(depth) + end),
          Parsed.Status.UNREADABLE,
          "64");
    }
  }

  @Test
  void aliasesCountAsIfWrittenOut() {
    assertRefused(Texts.parse(aliases(40, "[*a%1$d, *a%1$d]")), Parsed.Status.TOO_LARGE, "aliases");
    assertRefused(Texts.parse(aliases(70, "[*a%d]")), Parsed.Status.UNREADABLE, "64");
    assertRefused(
        Texts.parse("a: &a " + "x".repeat(100_000) + "\nb: [" + "*a, ".repeat(400) + "]"),
        Parsed.Status.TOO_LARGE,
        "aliases");
  }

  @Test
  void errors() {
    List<Finding> findings = Texts.parse("policies: [" + "{}, ".repeat(5000) + "]").findings();
    assertThat(findings).hasSize(Limits.FINDINGS + 1);
    assertThat(findings.get(Limits.FINDINGS).message()).contains("stopped after");
  }

  private static String aliases(int levels, String value) {
    return "a0: &a0 x\n"
        + IntStream.range(0, levels)
            .mapToObj(i -> "a%1$d: &a%1$d %2$s\n".formatted(i + 1, value.formatted(i)))
            .collect(Collectors.joining());
  }

  private static void assertRefused(Parsed parsed, Parsed.Status status, String limit) {
    assertThat(parsed.status()).isEqualTo(status);
    assertThat(parsed.findings())
        .singleElement()
        .extracting(Finding::message)
        .asString()
        .contains(limit);
  }
}
