package dev.steer.core.simulation;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The connection table of an imaginary switch. Every frame is valid, and nothing expires. */
final class SimulatedConntrack {
  private static final int NEW = 0x01;
  private static final int ESTABLISHED = 0x02;
  private static final int REPLY = 0x08;
  private static final int TRACKED = 0x20;
  private static final List<Field> SOURCE =
      List.of(Field.IPV4_SRC, Field.IPV6_SRC, Field.TCP_SRC, Field.UDP_SRC);
  private static final List<Field> TARGET =
      List.of(Field.IPV4_DST, Field.IPV6_DST, Field.TCP_DST, Field.UDP_DST);

  private record Key(long zone, long protocol, List<BigInteger> from, List<BigInteger> to) {
    static Key of(SimulatedFrame frame, long zone) {
      return new Key(
          zone,
          frame.get(Field.IP_PROTO),
          SOURCE.stream().map(frame::wide).toList(),
          TARGET.stream().map(frame::wide).toList());
    }

    Key reversed() {
      return new Key(zone, protocol, to, from);
    }
  }

  private record Marks(BigInteger mark, BigInteger label) {
    static final Marks NONE = new Marks(BigInteger.ZERO, BigInteger.ZERO);
  }

  private final Map<Key, Marks> connections = new HashMap<>();

  /** The frame as it comes back. A commit keeps what {@code changes} does to its marks. */
  SimulatedFrame track(
      SimulatedFrame original, Action.Ct action, Consumer<SimulatedFrame> changes) {
    SimulatedFrame frame = original.copy();
    Key key = Key.of(frame, frame.read(action.zone()).longValue());
    if (action.force()) {
      connections.remove(key.reversed());
    }
    boolean reply = !connections.containsKey(key) && connections.containsKey(key.reversed());
    Key entry = reply ? key.reversed() : key;
    Marks marks = connections.getOrDefault(entry, Marks.NONE);
    frame.set(Field.CT_STATE, TRACKED | (reply ? ESTABLISHED | REPLY : NEW));
    frame.set(Field.CT_ZONE, key.zone());
    frame.write(Field.CT_MARK.all(), marks.mark());
    frame.write(Field.CT_LABEL.all(), marks.label());
    if (action.commit()) {
      changes.accept(frame);
      connections.put(entry, new Marks(frame.wide(Field.CT_MARK), frame.wide(Field.CT_LABEL)));
    }
    return frame;
  }
}
