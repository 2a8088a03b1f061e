package dev.steer.core.discovery;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.NshHeader;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Discovery frames. Each names its port and the time, under a signature that holds for this run of
 * the daemon only, so a recorded probe is worthless moments later.
 */
public final class DiscoveryFrames {
  static final long MAX_AGE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private static final int BODY = 8 + 2 + 8;
  private static final int SIGNED = BODY + OwnFrames.TAG_BYTES;

  /** The second experimental EtherType. */
  private static final int SIZED = 0x88b6;

  /** Not 1, which many switches send on untagged. */
  private static final int SIZED_VLAN = 2;

  /** The bits of a service header's second byte that give its length. */
  private static final int NSH_WORDS = 0x3f;

  /** The guises of a probe. */
  enum Form {
    /** To the address that no bridge forwards, so it crosses only a cable. */
    LLDP(
        0x0180c200000eL,
        0x88cc,
        // Chassis "steer", port "0", a time to live, and the head of an organization's own element.
        "0206077374656572" + "04020730" + "06020002" + "fe260e57ee01"),
    /** ARP with the experimental opcode 24, which hosts ignore and most firewalls let through. */
    ARP(Frames.BROADCAST, Frames.ARP, "0001080006040018" + "0e57ee000001" + "00".repeat(14)),
    /** The experimental EtherType, for a bridge that inspects ARP. */
    PLAIN(Frames.BROADCAST, 0x88b5, "");

    private final byte[] head;

    Form(long destination, int etherType, String preamble) {
      byte[] bytes = HexFormat.of().parseHex(preamble);
      head = Frames.begin(destination, etherType, Frames.HEADER + bytes.length).put(bytes).array();
    }
  }

  /** What an authentic, fresh probe says. */
  record Probe(Endpoint from, boolean direct, long sentAt) {}

  /** A probe that had {@code size} bytes after its outer Ethernet header. */
  record Sized(Endpoint from, long sentAt, int size) {}

  private final OwnFrames signer;
  private final long run = new SecureRandom().nextLong();

  /** The time in a probe counts from here, so that it does not tell the host's uptime. */
  private final long epoch = System.nanoTime();

  public DiscoveryFrames(OwnFrames signer) {
    this.signer = signer;
  }

  byte[] write(Form form, Endpoint from, long now) {
    // The zeros at the end close an LLDP frame, and pad the others.
    ByteBuffer frame = ByteBuffer.allocate(Math.max(Frames.LEAST, form.head.length + SIGNED + 2));
    frame.put(form.head).putLong(from.dpid()).putShort((short) from.port()).putLong(now - epoch);
    return frame.put(signer.sign(signed(frame.array(), 0, form.head.length + BODY))).array();
  }

  Optional<Probe> read(byte[] frame, long now) {
    for (Form form : Form.values()) {
      int at = form.head.length;
      if (frame.length >= at + SIGNED
          && Arrays.equals(frame, 0, at, form.head, 0, at)
          && signer.verify(
              signed(frame, 0, at + BODY), Arrays.copyOfRange(frame, at + BODY, at + SIGNED))) {
        ByteBuffer body = ByteBuffer.wrap(frame, at, BODY);
        Probe probe =
            new Probe(
                new Endpoint(body.getLong(), body.getChar()),
                form == Form.LLDP,
                body.getLong() + epoch);
        return now - probe.sentAt <= MAX_AGE_NANOS ? Optional.of(probe) : Optional.empty();
      }
    }
    return Optional.empty();
  }

  byte[] writeSized(Endpoint from, long now, int size, boolean tagged) {
    return writeSized(from, now, size, tagged, Frames.HEADER + (tagged ? 4 : 0) + size);
  }

  /** A probe that will have its size once the switch has put it behind a service header. */
  byte[] writeSized(Endpoint from, long now, int size, NshHeader header) {
    return writeSized(from, now, size, false, size - header.bytes());
  }

  private byte[] writeSized(Endpoint from, long now, int size, boolean tagged, int length) {
    ByteBuffer frame =
        Frames.begin(
            Frames.BROADCAST, tagged ? Frames.VLAN : SIZED, Math.max(Frames.LEAST, length));
    if (tagged) {
      frame.putChar((char) SIZED_VLAN).putChar((char) SIZED);
    }
    int at = frame.position();
    frame
        .putLong(from.dpid())
        .putChar((char) from.port())
        .putLong(now - epoch)
        .putChar((char) size);
    return frame.put(signer.sign(signed(frame.array(), at, BODY + 2))).array();
  }

  Optional<Sized> readSized(byte[] frame, long now) {
    ByteBuffer in = ByteBuffer.wrap(frame);
    int payload = Frames.HEADER + (in.getChar(12) == Frames.VLAN ? 4 : 0);
    boolean wrapped = in.getChar(12) == NshHeader.ETHER_TYPE && frame.length > payload + 1;
    int at = wrapped ? payload + 4 * (frame[payload + 1] & NSH_WORDS) + Frames.HEADER : payload;
    int end = at + SIGNED + 2;
    if (frame.length < end
        || in.getChar(at - 2) != SIZED
        || !signer.verify(
            signed(frame, at, BODY + 2), Arrays.copyOfRange(frame, at + BODY + 2, end))) {
      return Optional.empty();
    }
    in.position(at);
    Sized probe =
        new Sized(new Endpoint(in.getLong(), in.getChar()), in.getLong() + epoch, in.getChar());
    return Optional.of(probe)
        .filter(
            found -> now - found.sentAt <= MAX_AGE_NANOS && frame.length >= payload + found.size);
  }

  private byte[] signed(byte[] frame, int from, int length) {
    return ByteBuffer.allocate(8 + length).putLong(run).put(frame, from, length).array();
  }
}
