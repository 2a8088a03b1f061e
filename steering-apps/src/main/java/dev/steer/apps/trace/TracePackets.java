package dev.steer.apps.trace;

import dev.steer.core.flow.Field;
import dev.steer.core.simulation.SimulatedFrame;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Protocols;
import org.jspecify.annotations.Nullable;

/** Makes the first frame of a connection, and the answer to it. */
final class TracePackets {
  private static final int SYN = 0x02;
  private static final int SYN_ACK = 0x12;
  private static final int ECHO_REQUEST = 8;
  private static final int ECHO_REPLY = 0;
  private static final int ECHO_REQUEST_V6 = 128;
  private static final int ECHO_REPLY_V6 = 129;
  private static final int TAG_PRESENT = 0x1000;

  private TracePackets() {}

  static SimulatedFrame first(Header header, @Nullable Integer vlan, TraceEndpoints ends) {
    boolean v4 = header.src().family() == Prefix.Family.IPV4;
    SimulatedFrame frame =
        new SimulatedFrame()
            .set(Field.ETH_SRC, ends.sender())
            .set(Field.ETH_DST, ends.receiver())
            .set(Field.VLAN_TCI, vlan == null ? 0 : TAG_PRESENT | vlan)
            .set(Field.ETH_TYPE, v4 ? 0x0800 : 0x86dd)
            .set(Field.IP_PROTO, header.proto())
            .set(v4 ? Field.IPV4_SRC : Field.IPV6_SRC, header.src().hi(), header.src().lo())
            .set(v4 ? Field.IPV4_DST : Field.IPV6_DST, header.dst().hi(), header.dst().lo());
    if (header.proto() == Protocols.TCP) {
      frame.set(Field.TCP_SRC, header.srcPort()).set(Field.TCP_DST, header.dstPort());
      frame.set(Field.TCP_FLAGS, SYN);
    } else if (header.proto() == Protocols.UDP) {
      frame.set(Field.UDP_SRC, header.srcPort()).set(Field.UDP_DST, header.dstPort());
    } else if (header.proto() == (v4 ? Protocols.ICMP : Protocols.ICMPV6)) {
      frame.set(v4 ? Field.ICMPV4_TYPE : Field.ICMPV6_TYPE, v4 ? ECHO_REQUEST : ECHO_REQUEST_V6);
    }
    Prefix.Family family = header.src().family();
    for (MatchField<?> field : MatchFields.EXTRA) {
      if (field.existsIn(family, header.proto())) {
        frame.set(Field.valueOf(field.oxmField(family, header.proto())), header.get(field));
      }
    }
    return frame;
  }

  static SimulatedFrame answer(SimulatedFrame request) {
    return request
        .onWire()
        .swap(Field.ETH_SRC, Field.ETH_DST)
        .swap(Field.IPV4_SRC, Field.IPV4_DST)
        .swap(Field.IPV6_SRC, Field.IPV6_DST)
        .swap(Field.TCP_SRC, Field.TCP_DST)
        .swap(Field.UDP_SRC, Field.UDP_DST)
        .set(Field.ICMPV4_TYPE, ECHO_REPLY)
        .set(Field.ICMPV6_TYPE, ECHO_REPLY_V6)
        .set(Field.TCP_FLAGS, request.get(Field.TCP_FLAGS) == SYN ? SYN_ACK : 0);
  }
}
