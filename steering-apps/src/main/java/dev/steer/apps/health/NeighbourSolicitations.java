package dev.steer.apps.health;

import static dev.steer.core.discovery.Frames.HEADER;
import static dev.steer.core.discovery.Frames.IPV6_HEADER;
import static dev.steer.core.discovery.Frames.putMac;

import dev.steer.core.discovery.Frames;
import dev.steer.core.discovery.OwnFrames;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * The frames that make a box give its MAC address. None claims an address that a host could have:
 * ARP comes from 0.0.0.0, and IPv6 from the link-local address of steer's own MAC.
 */
final class NeighbourSolicitations {
  /** Even, since health probes come from odd addresses. */
  static final long ASKER = OwnFrames.APP_PREFIX | 6;

  private static final long ARP_REPLY = 0x0001_0800_0604_0002L;
  private static final long ECHO_REQUEST = 128;
  private static final long ROUTER_SOLICITATION = 133;
  private static final byte NEIGHBOUR_ADVERTISEMENT = (byte) 136;
  private static final long LINK_MULTICAST = 0xff02L << 48;
  private static final long ALL_ROUTERS = 2;

  private NeighbourSolicitations() {}

  /** An ARP probe or a neighbour solicitation, by the length of the address. */
  static byte[] ask(byte[] address) {
    if (address.length == Integer.BYTES) {
      return Frames.arpProbe(Frames.BROADCAST, ASKER, address);
    }
    long solicitedNode = 0x1_ff00_0000L | ByteBuffer.wrap(address).getInt(12) & 0xff_ffff;
    return multicast(solicitedNode, Frames.solicitation(ASKER, address));
  }

  /**
   * Makes an IPv6 router answer on a port whose address is not known. The solicitation tells it
   * where to send its answer to the ping.
   */
  static List<byte[]> rollCall() {
    ByteBuffer solicitation = ByteBuffer.allocate(16).putLong(ROUTER_SOLICITATION << 56);
    return List.of(
        multicast(
            ALL_ROUTERS, putMac(solicitation.putShort(Frames.SOURCE_MAC_OPTION), ASKER).array()),
        multicast(ALL_ROUTERS, ByteBuffer.allocate(8).putLong(ECHO_REQUEST << 56).array()));
  }

  /** Whether the frame is its sender's claim to the address. */
  static boolean answers(byte[] frame, byte[] address) {
    if (address.length == Integer.BYTES) {
      return holds(frame, HEADER + 14, address)
          && Frames.etherType(frame) == Frames.ARP
          && ByteBuffer.wrap(frame).getLong(HEADER) == ARP_REPLY;
    }
    return holds(frame, HEADER + IPV6_HEADER + 8, address)
        && Frames.etherType(frame) == Frames.IPV6
        && frame[HEADER + 6] == Frames.ICMPV6
        && frame[HEADER + IPV6_HEADER] == NEIGHBOUR_ADVERTISEMENT;
  }

  private static boolean holds(byte[] frame, int at, byte[] part) {
    int end = at + part.length;
    return end <= frame.length && Arrays.equals(frame, at, end, part, 0, part.length);
  }

  private static byte[] multicast(long group, byte[] message) {
    byte[] to = ByteBuffer.allocate(16).putLong(LINK_MULTICAST).putLong(group).array();
    return Frames.icmpv6(0x3333L << 32 | group & 0xffff_ffffL, ASKER, to, message);
  }
}
