package dev.steer.apps.rollout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.reaction.CompiledOverlay;
import dev.steer.policy.reaction.Diversion;
import dev.steer.policy.table.RuleTable;
import java.util.List;
import java.util.Objects;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The heap is too small for anything, so the limit is the least there is: 1,000 flows. */
class HeapBudgetTest {
  private final HeapBudget budget = new HeapBudget(0, 1, Document.EMPTY);

  /** Each policy takes 33 flows. */
  private static Document document(int policies, int tag) {
    StringBuilder text =
        new StringBuilder(
            "types: [{name: ids}]\nreactions: [{name: r, scope: source, via: [ids]}]\npolicies:\n");
    for (int i = 0; i < policies; i++) {
      text.append(
          "- {name: p%d, match: {src: 10.%1$d.0.0/16, dst: '!11.0.0.%d'}}\n".formatted(i, tag));
    }
    return Objects.requireNonNull(
        DocumentReader.read(text.toString().getBytes(UTF_8), Format.YAML).document());
  }

  private static RuleTable table(int policies, int tag) {
    return Compiler.compile(document(policies, tag), SourceMap.NONE).table();
  }

  private String refusal(RuleTable inForce, RuleTable next) {
    return budget.check(inForce, next, SourceMap.NONE).stream()
        .map(Finding::message)
        .findFirst()
        .orElse("");
  }

  @Test
  void whatBothVersionsShareCountsOnce() {
    assertThat(refusal(table(20, 0), table(30, 0))).isEmpty();
    assertThat(refusal(table(20, 0), table(31, 0))).contains("1,023", "limit of 1,000");
    assertThat(refusal(table(20, 0), table(20, 1))).contains("beside the 660");
  }

  @Test
  void aStoredVersionPastTheLimitMayStayOrShrinkButNotGrow() {
    RuleTable stored = table(50, 0);
    Document same = document(50, 0);
    assertThat(
            Compiler.compile(
                    same, SourceMap.NONE, new DocumentPortNames(same), budget.limitAfter(stored))
                .refused())
        .isFalse();
    assertThat(refusal(stored, table(50, 0))).isEmpty();
    assertThat(refusal(stored, table(49, 0))).isEmpty();
    assertThat(refusal(stored, table(51, 0))).contains("limit of 1,000");
  }

  @Test
  void reactionsHaveRoomBesideAFullTableAndTheExcessIsRefused() {
    Document document = document(30, 0);
    RuleTable table = table(30, 0);
    List<Diversion> wanted =
        LongStream.rangeClosed(1, 9)
            .mapToObj(
                id -> new Diversion(id, "r", Header.parse("tcp 10.0.0." + id + ":1 12.0.0.1:2")))
            .toList();
    CompiledOverlay fit =
        CompiledOverlay.of(
            document,
            table,
            new DocumentPortNames(document),
            wanted,
            budget.limitWithReactions(table, table));
    assertThat(fit.refused()).containsKey(9L).doesNotContainKey(1L);
  }
}
