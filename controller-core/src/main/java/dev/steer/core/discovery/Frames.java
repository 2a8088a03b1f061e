package dev.steer.core.discovery;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/** The little of Ethernet, ARP and IP that steer reads and writes. */
public final class Frames {
  public static final int HEADER = 14;
  public static final int LEAST = 60;

  /** The EtherType that is set aside for local experiments. */
  public static final int EXPERIMENTAL = 0x88b5;

  public static final long BROADCAST = 0xffffffffffffL;
  public static final int ARP = 0x0806;
  public static final int IPV6 = 0x86dd;
  public static final int IPV6_HEADER = 40;
  public static final int ICMPV6 = 58;
  public static final short SOURCE_MAC_OPTION = 0x0101;
  static final int VLAN = 0x8100;

  /** The source of discovery's own frames. */
  static final long SELF = OwnFrames.PREFIX | 1;

  private static final int IPV4 = 0x0800;
  private static final long ARP_REQUEST = 0x0001_0800_0604_0001L;
  private static final long NEIGHBOUR_SOLICITATION = 135;

  private Frames() {}

  public static long destination(byte[] frame) {
    return ByteBuffer.wrap(frame).getLong(0) >>> 16;
  }

  public static long source(byte[] frame) {
    return ByteBuffer.wrap(frame).getLong(4) & BROADCAST;
  }

  public static int etherType(byte[] frame) {
    return ByteBuffer.wrap(frame).getChar(HEADER - Short.BYTES);
  }

  static boolean isUnicast(long mac) {
    return mac != 0 && (mac >>> 40 & 1) == 0;
  }

  /** The IP address that a frame's sender gives as its own. */
  static Optional<InetAddress> senderAddress(byte[] frame) {
    ByteBuffer in = ByteBuffer.wrap(frame);
    int at = in.getChar(12) == VLAN && frame.length >= HEADER + 4 ? HEADER + 4 : HEADER;
    int type = in.getChar(at - 2);
    int start = at + (type == ARP ? 14 : type == IPV4 ? 12 : 8);
    int end = start + (type == IPV6 ? 16 : 4);
    if (type != ARP && type != IPV4 && type != IPV6 || end > frame.length) {
      return Optional.empty();
    }
    return Optional.of(address(Arrays.copyOfRange(frame, start, end)))
        .filter(
            found ->
                !found.isAnyLocalAddress()
                    && !found.isMulticastAddress()
                    && !found.isLoopbackAddress());
  }

  static InetAddress address(byte[] bytes) {
    try {
      return InetAddress.getByAddress(bytes);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("an address of " + bytes.length + " bytes", e);
    }
  }

  /** The IPv6 address that most hosts derive from their MAC address. */
  static InetAddress linkLocal(long mac) {
    long id = (mac >>> 24 ^ 0x020000) << 40 | 0xfffeL << 24 | mac & 0xffffff;
    return address(ByteBuffer.allocate(16).putLong(0xfe80L << 48).putLong(id).array());
  }

  /** A frame that makes a host answer if it has the address: ARP, or a neighbour solicitation. */
  static byte[] ask(long mac, InetAddress address) {
    byte[] target = address.getAddress();
    if (address instanceof Inet4Address) {
      return arpProbe(mac, SELF, target);
    }
    return icmpv6(mac, SELF, target, solicitation(SELF, target));
  }

  /** An ARP request from 0.0.0.0, which leaves nothing in its receiver's cache. */
  public static byte[] arpProbe(long destination, long source, byte[] target) {
    ByteBuffer arp = begin(destination, source, ARP, LEAST).putLong(ARP_REQUEST);
    putMac(arp, source).putInt(0);
    return putMac(arp, 0).put(target).array();
  }

  /** The ICMPv6 message that asks for a neighbour, and says where to send the answer. */
  public static byte[] solicitation(long source, byte[] target) {
    ByteBuffer message = ByteBuffer.allocate(32).putLong(NEIGHBOUR_SOLICITATION << 56).put(target);
    return putMac(message.putShort(SOURCE_MAC_OPTION), source).array();
  }

  /**
   * An ICMPv6 message in a frame from its source's link-local address, with the checksum filled in.
   */
  public static byte[] icmpv6(long destination, long source, byte[] to, byte[] message) {
    ByteBuffer out = begin(destination, source, IPV6, HEADER + IPV6_HEADER + message.length);
    out.putInt(6 << 28).putShort((short) message.length).put((byte) ICMPV6).put((byte) 255);
    out.put(linkLocal(source).getAddress()).put(to).put(message);
    int sum = message.length + ICMPV6;
    for (int at = HEADER + 8; at < out.capacity(); at += 2) {
      sum += out.getChar(at);
      sum = (sum & 0xffff) + (sum >>> 16);
    }
    return out.putShort(HEADER + IPV6_HEADER + 2, (short) ~sum).array();
  }

  /** A frame from which a learning switch learns an address, and which it does not forward. */
  static byte[] toItself(long mac) {
    return begin(mac, mac, EXPERIMENTAL, LEAST).array();
  }

  static ByteBuffer begin(long destination, int etherType, int size) {
    return begin(destination, SELF, etherType, size);
  }

  /** A frame of the given size, ready for what follows its Ethernet header. */
  public static ByteBuffer begin(long destination, long source, int etherType, int size) {
    return putMac(putMac(ByteBuffer.allocate(size), destination), source)
        .putShort((short) etherType);
  }

  public static ByteBuffer putMac(ByteBuffer out, long mac) {
    return out.putShort((short) (mac >>> 32)).putInt((int) mac);
  }
}
