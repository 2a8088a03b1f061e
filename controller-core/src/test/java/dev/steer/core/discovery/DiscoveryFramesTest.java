package dev.steer.core.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Port;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class DiscoveryFramesTest {
  private static final OwnFrames KEY = new OwnFrames(new byte[] {1});
  private static final Endpoint FROM = new Endpoint(-5, Port.LOCAL);

  @Test
  void onlyFreshUnalteredProbesOfThisRunAreBelieved() {
    DiscoveryFrames probes = new DiscoveryFrames(KEY);
    for (DiscoveryFrames.Form form : DiscoveryFrames.Form.values()) {
      byte[] frame = probes.write(form, FROM, 100);
      DiscoveryFrames.Probe probe =
          new DiscoveryFrames.Probe(FROM, form == DiscoveryFrames.Form.LLDP, 100);
      assertThat(probes.read(frame, 200)).contains(probe);
      assertThat(probes.read(frame, 101 + DiscoveryFrames.MAX_AGE_NANOS)).isEmpty();
      assertThat(new DiscoveryFrames(KEY).read(frame, 200)).isEmpty();
      int signedLength = form == DiscoveryFrames.Form.PLAIN ? 48 : frame.length - 2;
      for (int at = 0; at < signedLength; at++) {
        byte[] altered = frame.clone();
        altered[at] ^= 1;
        assertThat(probes.read(altered, 200)).isEmpty();
        assertThat(probes.read(Arrays.copyOf(frame, at), 200)).isEmpty();
      }
    }
  }
}
