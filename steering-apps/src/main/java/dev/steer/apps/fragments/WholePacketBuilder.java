package dev.steer.apps.fragments;

import java.nio.ByteBuffer;
import java.util.Optional;

/** Builds a whole, empty packet of the same connection as a fragmented datagram. */
final class WholePacketBuilder {
  private static final int ICMP = 1;
  private static final int TCP = 6;
  private static final int UDP = 17;
  private static final int ICMPV6 = 58;
  private static final byte HOP_LIMIT = 64;

  private WholePacketBuilder() {}

  /** Empty if the first fragment is too short to hold its transport header. */
  static Optional<byte[]> of(Fragment first) {
    int length = first.protocol() == TCP ? 20 : 8;
    if (first.payload() + length > first.frame().limit()) {
      return Optional.empty();
    }
    int header = first.ipv4() ? Fragment.IPV4_HEADER : Fragment.IPV6_HEADER;
    ByteBuffer out = ByteBuffer.allocate(first.link() + header + length);
    out.put(first.frame().slice(0, first.link()));
    if (first.ipv4()) {
      out.putShort((short) 0x4500).putShort((short) (header + length)).putInt(0);
      out.put(HOP_LIMIT).put((byte) first.protocol()).putShort((short) 0);
    } else {
      out.putInt(0x6000_0000).putShort((short) length).put((byte) first.protocol()).put(HOP_LIMIT);
    }
    out.put(first.addresses().duplicate()).put(first.frame().slice(first.payload(), length));
    if (first.ipv4()) {
      seal(out.slice(first.link(), header), 10, 0);
    }

    ByteBuffer transport = out.slice(first.link() + header, length);
    int pseudoHeader = sum(first.addresses()) + first.protocol() + length;
    switch (first.protocol()) {
      case TCP -> seal(transport.put(12, (byte) 0x50), 16, pseudoHeader);
      case UDP -> seal(transport.putShort(4, (short) length), 6, pseudoHeader);
      case ICMP -> seal(transport, 2, 0);
      case ICMPV6 -> seal(transport, 2, pseudoHeader);
      default -> {
        // Conntrack reads nothing of other protocols.
      }
    }
    return Optional.of(out.array());
  }

  /** Writes the Internet checksum, which conntrack verifies. */
  private static void seal(ByteBuffer bytes, int at, int start) {
    int sum = start + sum(bytes.putShort(at, (short) 0));
    while (sum > 0xffff) {
      sum = (sum & 0xffff) + (sum >>> 16);
    }
    bytes.putShort(at, (short) (sum == 0xffff ? sum : ~sum));
  }

  private static int sum(ByteBuffer bytes) {
    int sum = 0;
    for (int at = 0; at < bytes.limit(); at += 2) {
      sum += Short.toUnsignedInt(bytes.getShort(at));
    }
    return sum;
  }
}
