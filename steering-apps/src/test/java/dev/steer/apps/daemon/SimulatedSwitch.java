package dev.steer.apps.daemon;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/**
 * An OpenFlow 1.4 switch that keeps flows and forwards nothing. Its cache follows its flows at the
 * last moment that Open vSwitch's could: when the third sentinel after a change expires.
 */
final class SimulatedSwitch {
  static final long NO_STATE = -1;
  private static final int MATCH_AT = 48;

  final long dpid;

  /** Is told each new state before the switch takes it. */
  volatile LongConsumer onState = state -> {};

  /** Bundles are refused while this is set. */
  volatile Runnable onRefusing;

  /** Runs as a sentinel is about to expire. */
  volatile Runnable onSentinel = () -> {};

  /** How many ports it reports when it next connects. */
  volatile int ports = 6;

  private final Map<String, byte[]> flows = new LinkedHashMap<>();
  private final Map<Integer, byte[]> meters = new LinkedHashMap<>();
  private final List<byte[]> bundle = new ArrayList<>();
  private volatile long state = NO_STATE;
  private volatile long cached = NO_STATE;
  private volatile Socket socket;
  private int passes;

  SimulatedSwitch(long dpid) {
    this.dpid = dpid;
  }

  /** The fingerprint that its flows bear. */
  long state() {
    return state;
  }

  /** The fingerprint of the flows that its cache follows. */
  long cached() {
    return cached;
  }

  boolean connected() {
    return socket != null && !socket.isClosed();
  }

  synchronized boolean holdsPriority(int priority) {
    return flows.values().stream().anyMatch(flow -> ByteBuffer.wrap(flow).getChar(30) == priority);
  }

  void connect(InetSocketAddress address) throws IOException {
    Socket opened = new Socket(address.getAddress(), address.getPort());
    opened.setTcpNoDelay(true);
    socket = opened;
    Thread thread = new Thread(() -> serve(opened), "switch-" + dpid);
    thread.setDaemon(true);
    thread.start();
  }

  void disconnect() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Adds a flow as someone else would, and reports it as the flow monitor does. */
  synchronized void addForeignFlow(int priority) {
    ByteBuffer flow = ByteBuffer.allocate(MATCH_AT + 8);
    apply(flow.putChar(30, (char) priority).putInt(MATCH_AT, 0x10004).array());
    ByteBuffer update = ByteBuffer.allocate(40).putShort((short) 16).position(8);
    send(socket, 19, 0, update.putShort((short) 32).putShort((short) 1).array());
  }

  private void serve(Socket own) {
    try (DataInputStream in = new DataInputStream(own.getInputStream())) {
      send(own, 0, 0, new byte[0]);
      while (true) {
        byte[] header = new byte[8];
        in.readFully(header);
        byte[] message = Arrays.copyOf(header, ByteBuffer.wrap(header).getChar(2));
        in.readFully(message, 8, message.length - 8);
        answer(own, message);
      }
    } catch (IOException e) {
      // Either end has hung up.
    }
  }

  private synchronized void answer(Socket own, byte[] message) {
    if (own.isClosed()) {
      return;
    }
    ByteBuffer in = ByteBuffer.wrap(message);
    int xid = in.getInt(4);
    byte[] body = Arrays.copyOfRange(message, 8, message.length);
    switch (message[1]) {
      case 2, 20 -> send(own, message[1] + 1, xid, body);
      case 5 -> send(own, 6, xid, ByteBuffer.allocate(24).putLong(dpid).array());
      case 14 -> sentinel(own, message);
      case 18 -> list(own, xid, in.getShort(8));
      case 29 -> {
        ByteBuffer.wrap(body).putShort((short) body.length);
        meters.put(in.getInt(12), body);
      }
      case 33 -> control(own, xid, body);
      case 34 -> bundle.add(Arrays.copyOfRange(message, 16, message.length));
      default -> {}
    }
  }

  private void control(Socket own, int xid, byte[] body) {
    Runnable refusing = onRefusing;
    if (body[5] == 4 && refusing != null) {
      refusing.run();
      send(own, 1, xid, new byte[] {0, 5, 0, 1});
      return;
    }
    if (body[5] == 4) {
      bundle.forEach(this::apply);
    }
    bundle.clear();
    body[5]++;
    send(own, 33, xid, body);
  }

  private void apply(byte[] flowMod) {
    ByteBuffer in = ByteBuffer.wrap(flowMod);
    String key =
        flowMod[24]
            + " "
            + in.getShort(30)
            + HexFormat.of().formatHex(flowMod, MATCH_AT, MATCH_AT + in.getChar(MATCH_AT + 2));
    if (flowMod[25] != 0) {
      flows.remove(key);
      return;
    }
    flows.put(key, flowMod);
    long next = in.getLong(8) & -1L >>> 8;
    if (flowMod[8] == 0x7c && next != state) {
      onState.accept(next);
      state = next;
      passes = 0;
    }
  }

  private void sentinel(Socket own, byte[] flowMod) {
    ByteBuffer in = ByteBuffer.wrap(flowMod);
    if (in.getShort(26) != 0) {
      onSentinel.run();
      cached = ++passes >= 3 ? state : cached;
      send(
          own,
          11,
          0,
          ByteBuffer.allocate(48).putLong(in.getLong(8)).putShort(in.getShort(30)).array());
    }
  }

  private void list(Socket own, int xid, short kind) {
    List<byte[]> entries = new ArrayList<>();
    if (kind == 1) {
      flows.values().forEach(flow -> entries.add(statistics(flow)));
    } else if (kind == 10) {
      entries.addAll(meters.values());
    } else if (kind == 13) {
      for (int number :
          IntStream.concat(IntStream.of(-2), IntStream.rangeClosed(1, ports)).toArray()) {
        ByteBuffer port = ByteBuffer.allocate(40).putInt(number).putShort((short) 40).position(16);
        String name = number < 0 ? "s" + dpid : "p" + number;
        entries.add(port.put(name.getBytes(StandardCharsets.US_ASCII)).array());
      }
    }
    ByteBuffer part = ByteBuffer.allocate(60_000).putShort(kind).position(8);
    for (byte[] entry : entries) {
      if (entry.length > part.remaining()) {
        send(own, 19, xid, Arrays.copyOf(part.put(3, (byte) 1).array(), part.position()));
        part.put(3, (byte) 0).position(8);
      }
      part.put(entry);
    }
    send(own, 19, xid, Arrays.copyOf(part.array(), part.position()));
  }

  /** The match and instructions lie at the same offset as in a flow-mod. */
  private static byte[] statistics(byte[] flowMod) {
    ByteBuffer in = ByteBuffer.wrap(flowMod);
    return ByteBuffer.wrap(flowMod.clone())
        .put(new byte[MATCH_AT])
        .putShort(0, (short) flowMod.length)
        .put(2, flowMod[24])
        .putShort(12, in.getShort(30))
        .putLong(24, in.getLong(8))
        .array();
  }

  private static void send(Socket own, int type, int xid, byte[] body) {
    ByteBuffer out = ByteBuffer.allocate(8 + body.length).put((byte) 5).put((byte) type);
    try {
      own.getOutputStream()
          .write(out.putShort((short) out.capacity()).putInt(xid).put(body).array());
    } catch (IOException e) {
      // The reader finds the same.
    }
  }
}
