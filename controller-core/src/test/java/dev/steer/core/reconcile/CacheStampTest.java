package dev.steer.core.reconcile;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheStampTest {
  @ParameterizedTest
  @CsvSource({
    "2.13.11, 8, true",
    "2.17.7, 8, true",
    "2.17.8, 8, false",
    "3.0.4, 8, true",
    "3.0.5, 8, false",
    "3.1.0, 8, true",
    "3.1.2-1.el9, 8, true",
    "3.1.3, 8, false",
    "3.2.0, 8, false",
    "3.10.0, 8, false",
    "4.0.0, 8, false",
    "3.1.0, 1, false",
    "3.1.0, 0, true",
    "'', 0, true",
    "unknown, 8, true"
  })
  void onlyAUserspaceDatapathThatMayBeUnmendedIsStamped(String release, int bands, boolean needed) {
    assertThat(CacheStamp.needed(release, bands)).isEqualTo(needed);
  }
}
