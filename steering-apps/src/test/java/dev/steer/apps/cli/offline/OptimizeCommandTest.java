package dev.steer.apps.cli.offline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.cli.Run;
import dev.steer.apps.cli.command.Exit;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class OptimizeCommandTest {
  private static final String PROBLEM =
      """
      {"links": [{"a": "n1", "b": "n2", "mbps": 115}],
       "middleboxes": [{"name": "fw1", "type": "fw", "switch": "n2", "mbps": 100}],
       "demands": [{"name": "d1", "from": "n1", "to": "n2", "mbps": 3, "via": ["fw"]}]}
      """;

  private static Run optimize(String problem, String options) {
    return Run.of(Map.of(), problem, false, ("optimize - " + options).split(" "));
  }

  @ParameterizedTest
  @ValueSource(strings = {"split", "shortest", "anneal", "exact", "exact --objective cost"})
  void everyMethodAnswersInTheSameShape(String method) {
    Run run = optimize(PROBLEM, "--json --method " + method);
    assertThat(run.status()).as(run.err()).isZero();
    JsonNode answer = run.json();
    assertThat(answer.get("utilization").asString()).isEqualTo("0.03");
    assertThat(answer.get("cost").asDouble()).isEqualTo(6);
    assertThat(answer.get("routes").toString())
        .isEqualTo("[{\"demand\":\"d1\",\"share\":1.0,\"path\":[\"n1\",\"n2\",\"fw1\",\"n2\"]}]");
    assertThat(answer.has("gap")).isEqualTo(method.matches("split|exact.*"));
  }

  @Test
  void anOverloadIsAnAnswerThatNamesItsBottlenecks() {
    Run run = optimize(PROBLEM.replace("\"mbps\": 3", "\"mbps\": 230"), "");
    assertThat(run.status()).isZero();
    assertThat(run.out().replaceAll(" +", " "))
        .contains("fw1 230 100 2.3", "n1 > n2 230 115 2", "utilization 2.3 (lower", "do not fit");
  }

  @Test
  void badInputIsRefusedWithItsPlace() {
    Run run = optimize(PROBLEM.replace("[\"fw\"]", "[\"ids\"]"), "--json");
    assertThat(run.status()).isEqualTo(Exit.REFUSED);
    assertThat(run.err()).contains("<stdin>:3:", "\"ids\" is a type with no middlebox");
    assertThat(run.json().get("findings")).hasSize(1);
    assertThat(optimize("{", "").status()).isEqualTo(Exit.USAGE);
  }

  @ParameterizedTest
  @CsvSource({
    "--method aneal, did you mean \"anneal\"",
    "--objective speed, expected one of",
    "--seed 3, --seed is for",
    "--method anneal --seed x, not a whole number",
    "--method anneal --time-limit 3, --time-limit is for",
    "--method exact --time-limit 0, must be seconds"
  })
  void anOptionWorksOrIsRefused(String options, String message) {
    Run run = optimize(PROBLEM, options);
    assertThat(run.status()).isEqualTo(Exit.USAGE);
    assertThat(run.err()).contains(message);
  }
}
