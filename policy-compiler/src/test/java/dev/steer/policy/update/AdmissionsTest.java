package dev.steer.policy.update;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdmissionsTest {
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a known chain             | true  | p dstPort=80 via=a,b | q dstPort=81 via=a,b
          a new chain               | false | p dstPort=80 via=a,b | q dstPort=81 via=b,a
          a new start               | false | p dstPort=80 via=a   | q dstPort=81 via=a from=s1:1
          traffic that had a chain  | false | p dstPort=80 via=v; r dstPort=82 | q dstPort=80 priority=1
          a known end of a chain    | true  | p dstPort=80 via=a,b replies=direct | q dstPort=81 via=b replies=direct
          another start's header    | false | p dstPort=80 from=s1:1 via=a; r dstPort=82 via=a,b | q dstPort=80 via=a,b
          the same under a label    | true  | p dstPort=80 from=s1:1 via=v; r dstPort=82 via=v,b | q dstPort=80 via=v,b
          the same at other boxes   | true  | p dstPort=80 from=s1:1 via=c; r dstPort=82 via=a,b | q dstPort=80 via=a,b
          replies, by the other way | true  | p src=1.1.1.1 dst=2.2.2.2 via=a | q src=2.2.2.2 dst=1.1.1.1 via=a
          replies, at a single port | false | p src=1.1.1.1 dst=2.2.2.2 via=one | q src=2.2.2.2 dst=1.1.1.1 via=one
          a reverse rule on replies | false | p src=1.1.1.1 dst=2.2.2.2 dstPort=80 via=a; r src=3.3.3.3 dst=4.4.4.4 via=b,a tracked=false | q src=1.1.1.1 dst=2.2.2.2 via=b,a tracked=false
          boxes that also send      | false | p dstPort=80 via=a; r dstPort=82 from=a | q dstPort=81 via=a
          boxes after a rewrite     | false | p dstPort=80 via=rw,a | q dstPort=81 via=rw,a
          """)
  void aPolicyIsLetInWithoutNoticeOnlyIfTheOldTableCannotMistakeItsFrames(
      String name, boolean atOnce, String before, String added) {
    UpdatePlan plan =
        UpdatePlanner.plan(
            UpdatePlannerTest.table(before),
            UpdatePlannerTest.table(before + "; " + added),
            false,
            type -> 0);
    assertThat(plan.changes()).isNotEmpty();
    assertThat(plan.needsNoNotice()).isEqualTo(atOnce);
  }
}
