package dev.steer.core.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;

class MtuEstimateTest {
  private static final int NEEDED = 1526;

  private final MtuEstimate gauge = new MtuEstimate(NEEDED);
  private long volleys;

  private void volley(IntPredicate crosses) {
    volleys++;
    gauge.sizes().stream().filter(crosses::test).forEach(size -> gauge.arrived(size, volleys));
    gauge.closed(volleys);
  }

  @Test
  void followsEveryChangeOfMtuAndGivesNoOtherVerdictOnTheWay() {
    Random random = new Random(1);
    int before = -1;
    for (int change = 0; change < 500; change++) {
      int mtu = change % 50 == 49 ? 0 : random.nextInt(change % 2 == 0 ? 68 : 1495, 1540);
      int expected = Math.min(mtu, NEEDED);
      for (int count = 0; count < 4 * MtuEstimate.VOLLEYS; count++) {
        volley(size -> size <= mtu);
        assertThat(gauge.verdict().orElse(-1)).isIn(before, expected);
      }
      assertThat(gauge.verdict()).hasValue(expected);
      assertThat(gauge.searching()).isFalse();
      before = expected;
    }
  }

  @Test
  void lostProbesDoNotMakeALinkNarrow() {
    Random random = new Random(2);
    for (int count = 0; count < 20_000; count++) {
      volley(size -> random.nextInt(5) > 0);
      assertThat(gauge.verdict().orElse(NEEDED)).isEqualTo(NEEDED);
    }
    assertThat(gauge.verdict()).hasValue(NEEDED);
  }
}
