package dev.steer.policy.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.PolicyDocument;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A msg that was written for a person, in a rule where it names the chain. */
class RuleMessagesTest {
  private static List<PolicyDocument.Message> messages(String action, String msg) {
    String rule = "\n%s tcp any any <> any 22 (msg:\"%s\"; sid:1;)".formatted(action, msg);
    return PolicyDocument.read(rule.getBytes(UTF_8)).messages().stream()
        .filter(message -> !message.kind().equals("no-instance"))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Possible SSH brute force",
        "ICMP test",
        "SERVER-WEBAPP directory traversal attempt",
        "Ping!"
      })
  void aSentenceGetsOneWarning(String msg) {
    assertThat(messages("alert", msg))
        .singleElement()
        .satisfies(
            warning -> {
              assertThat(warning.kind()).isEqualTo("msg-as-chain");
              assertThat(warning.error()).isFalse();
              assertThat(warning.text()).contains(msg, "is read as a chain");
              assertThat(warning.line() + ":" + warning.column()).isEqualTo("2:34");
            });
    assertThat(messages("drop", msg)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"fw", "fw-ids", "fw - ids", "web proxy-ids", "Service Chain: my deep scanner"})
  void aChainGetsNone(String msg) {
    assertThat(messages("allow", msg)).isEmpty();
  }

  @Test
  void aSentenceThatIsNoChainEitherSaysHowItWasRead() {
    assertThat(messages("alert", "SQL injection with -- in the query"))
        .singleElement()
        .satisfies(error -> assertThat(error.text()).contains("is read as a chain"));
  }
}
