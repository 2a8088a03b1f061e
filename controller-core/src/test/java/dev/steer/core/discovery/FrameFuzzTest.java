package dev.steer.core.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.core.network.Endpoint;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class FrameFuzzTest {
  private static final Endpoint FROM = new Endpoint(7, 3);
  private static final String MACS = "020000000002020000000001";
  private static final String IPV4 = "0800" + "45000014000000004011" + "0000" + "0a0000010a000002";

  /** The fabric passes on nothing that is shorter than an Ethernet header. */
  @Test
  void aDamagedFrameGivesNoForgedProbeAndNoAddressThatAHostCannotHave() {
    DiscoveryFrames probes = new DiscoveryFrames(new OwnFrames(new byte[] {1}));
    List<byte[]> samples = new ArrayList<>();
    for (DiscoveryFrames.Form form : DiscoveryFrames.Form.values()) {
      samples.add(probes.write(form, FROM, 100));
    }
    samples.add(probes.writeSized(FROM, 100, 80, false));
    samples.add(probes.writeSized(FROM, 100, 80, true));
    samples.add(Frames.ask(2, Frames.address(new byte[] {10, 0, 0, 1})));
    samples.add(Frames.ask(2, Frames.linkLocal(2)));
    samples.add(HexFormat.of().parseHex(MACS + IPV4));
    samples.add(HexFormat.of().parseHex(MACS + "81000005" + IPV4));

    Random random = new Random(1);
    Set<DiscoveryFrames.Probe> believed = new HashSet<>();
    Set<DiscoveryFrames.Sized> sized = new HashSet<>();
    Set<InetAddress> senders = new HashSet<>();
    for (int round = 0; round < 20_000; round++) {
      byte[] sample = samples.get(round % samples.size());
      int length = random.nextInt(Frames.HEADER, sample.length + 8);
      byte[] frame = Arrays.copyOf(sample, random.nextBoolean() ? sample.length : length);
      for (int edits = random.nextInt(4); edits > 0; edits--) {
        frame[random.nextInt(frame.length)] = (byte) (random.nextBoolean() ? 0 : random.nextInt());
      }
      probes.read(frame, 200).ifPresent(believed::add);
      probes.readSized(frame, 200).ifPresent(sized::add);
      Frames.senderAddress(frame).ifPresent(senders::add);
    }
    assertThat(believed)
        .containsOnly(
            new DiscoveryFrames.Probe(FROM, true, 100),
            new DiscoveryFrames.Probe(FROM, false, 100));
    assertThat(sized).containsOnly(new DiscoveryFrames.Sized(FROM, 100, 80));
    assertThat(senders)
        .hasSizeGreaterThan(100)
        .noneMatch(
            it -> it.isMulticastAddress() || it.isLoopbackAddress() || it.isAnyLocalAddress());
  }
}
