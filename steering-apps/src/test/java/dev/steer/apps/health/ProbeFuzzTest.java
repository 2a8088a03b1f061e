package dev.steer.apps.health;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.Damage;
import dev.steer.core.discovery.OwnFrames;
import org.junit.jupiter.api.Test;

class ProbeFuzzTest {
  @Test
  void damageNeverMakesAnotherProbe() {
    OwnFrames keys = new OwnFrames(new byte[] {1});
    HealthProbe probe = new HealthProbe(5, 6);
    assertThat(Damage.to(probe.frame(keys)).map(frame -> HealthProbe.read(frame, keys)))
        .containsOnly(probe, null);
  }
}
