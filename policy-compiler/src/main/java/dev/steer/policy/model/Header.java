package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;

/** What policies see of one packet. Both ports are 0 unless the protocol is TCP or UDP. */
public record Header(int proto, Prefix src, int srcPort, Prefix dst, int dstPort) {
  public Header {
    if (src.family() != dst.family()) {
      throw new IllegalArgumentException(
          src + " and " + dst + " are of different families; write two IPv4 or two IPv6 addresses");
    }
  }

  /**
   * Reads {@code tcp 10.9.9.9:999 10.0.0.2:80}, {@code udp [fd00::1]:5 [fd00::2]:53} or {@code icmp
   * 10.0.0.1 10.0.0.2}.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  public static Header parse(String text) {
    String[] words = text.strip().split("\\s+", 4);
    if (words.length != 3) {
      throw new IllegalArgumentException(
          Names.quote(text)
              + " is not a packet; write a protocol, a source and a destination, such as"
              + " 'tcp 10.9.9.9:999 10.0.0.2:80' or 'icmp 10.9.9.9 10.0.0.2'");
    }
    int proto = Protocols.parse(words[0]);
    End src = End.parse(words[1], proto);
    End dst = End.parse(words[2], proto);
    return new Header(proto, src.address, src.port, dst.address, dst.port);
  }

  /** Whether policies can name this protocol's ports. */
  public static boolean hasPorts(int proto) {
    return proto == Protocols.TCP || proto == Protocols.UDP;
  }

  /** The header of a reply. */
  public Header swapped() {
    return new Header(proto, dst, dstPort, src, srcPort);
  }

  /** The form that {@link #parse} reads. */
  @Override
  public String toString() {
    return Protocols.name(proto) + " " + end(src, srcPort) + " " + end(dst, dstPort);
  }

  private String end(Prefix address, int port) {
    if (!hasPorts(proto)) {
      return address.toString();
    }
    return (address.family() == Family.IPV6 ? "[" + address + "]" : address) + ":" + port;
  }

  private record End(Prefix address, int port) {
    static End parse(String text, int proto) {
      int colon = text.lastIndexOf(':');
      boolean hasPort =
          colon >= 0 && (text.indexOf(':') == colon || text.startsWith("]", colon - 1));
      if (hasPort != hasPorts(proto)) {
        throw new IllegalArgumentException(
            Names.quote(text)
                + (hasPort
                    ? " has a port, but only tcp and udp take one; write the address alone"
                    : " has no port; write one such as 10.0.0.2:80 or [2001:db8::2]:80"));
      }
      String address = hasPort ? text.substring(0, colon) : text;
      if (address.startsWith("[") && address.endsWith("]")) {
        address = address.substring(1, address.length() - 1);
      }
      return new End(Prefix.parseAddress(address), hasPort ? port(text.substring(colon + 1)) : 0);
    }

    private static int port(String text) {
      if (!text.matches("0|[1-9][0-9]{0,4}") || Integer.parseInt(text) > PortRange.MAX) {
        throw new IllegalArgumentException(
            Names.quote(text) + " is not a port; write one number from 0 to 65535");
      }
      return Integer.parseInt(text);
    }
  }
}
