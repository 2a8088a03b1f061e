package dev.steer.core.connection;

import dev.steer.core.wire.Messages;
import dev.steer.core.wire.PortState;
import io.netty.channel.Channel;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Admits one connection for each datapath id. Runs on the state thread. */
public final class SwitchServer implements AutoCloseable {
  // Counted in ticks that really ran, so a pause of this process is not held against a switch.
  private static final Duration CHALLENGE_TICK = Duration.ofMillis(500);
  private static final int CHALLENGE_TICKS = 4;

  private final StateThread stateThread;
  private final SwitchEvents events;
  private final Map<Long, SwitchChannel> admitted = new HashMap<>();
  private final Map<Long, SwitchChannel> waiting = new HashMap<>();
  private final Set<SwitchChannel> ready = new HashSet<>();

  private final Map<Long, TableSize> sizes = new ConcurrentHashMap<>();
  private final ChannelGroup channels =
      new DefaultChannelGroup(ImmediateEventExecutor.INSTANCE, true);
  private final SwitchListener listener;
  private final @Nullable LeaderLease mandate;

  public SwitchServer(SwitchListener listener, StateThread stateThread, SwitchEvents events) {
    this.listener = listener;
    this.mandate = listener.mandate();
    this.stateThread = stateThread;
    this.events = events;
  }

  /** Takes the switches that are waiting at the listener, and those that come later. */
  public void start() {
    listener.serveWith(this);
  }

  /** Any thread may ask. */
  public boolean admitting() {
    return mandate == null || mandate.confirmed();
  }

  /** Takes a connection over, on that connection's own thread. */
  void adopt(Channel channel, Handshake applicant, Messages messages, long dpid, String peer) {
    SwitchChannel adopted =
        new SwitchChannel(
            channel,
            new SwitchChannel.Peer(peer, dpid, messages),
            this,
            stateThread,
            events,
            mandate,
            listener.backlog);
    channel.pipeline().replace(applicant, null, adopted);
    channels.add(channel);
    stateThread.execute(() -> identified(adopted));
  }

  /** Says how many flows a switch should hold, so that it is given time to report them. */
  public void expectFlows(long dpid, int flows) {
    tableSize(dpid).expect(flows);
  }

  TableSize tableSize(long dpid) {
    return sizes.computeIfAbsent(dpid, key -> new TableSize());
  }

  /** The connection of a switch that has finished its handshake. */
  public Optional<SwitchConnection> connection(long dpid) {
    return Optional.<SwitchConnection>ofNullable(admitted.get(dpid)).filter(ready::contains);
  }

  /** Closes a switch's connection; it is reported as disconnected before this returns. */
  public void drop(long dpid, String reason) {
    SwitchChannel channel = admitted.get(dpid);
    if (channel != null) {
      channel.close(reason);
      closed(channel, reason);
    }
  }

  @Override
  public void close() {
    admitted.clear();
    ready.clear();
    listener.serveWith(null);
    channels.close();
  }

  /** A second claim to an id is a twin if the first connection still answers, or else a restart. */
  private void identified(SwitchChannel newcomer) {
    long dpid = newcomer.dpid();
    SwitchChannel holder = admitted.putIfAbsent(dpid, newcomer);
    if (holder == null) {
      newcomer.admit();
    } else if (waiting.putIfAbsent(dpid, newcomer) != null) {
      refuseTwin(newcomer, holder);
    } else {
      holder
          .request(holder.messages().echoRequest())
          .thenRun(
              () -> {
                if (waiting.remove(dpid, newcomer)) {
                  refuseTwin(newcomer, holder);
                }
              });
      awaitHolder(newcomer, CHALLENGE_TICKS);
    }
  }

  private void awaitHolder(SwitchChannel newcomer, int ticks) {
    if (waiting.get(newcomer.dpid()) != newcomer) {
      return;
    }
    if (ticks == 0) {
      drop(newcomer.dpid(), "it fell silent and connected anew");
    } else {
      stateThread.after(CHALLENGE_TICK, () -> awaitHolder(newcomer, ticks - 1));
    }
  }

  private void refuseTwin(SwitchChannel newcomer, SwitchChannel holder) {
    newcomer.close("its datapath id is taken");
    refused(
        "closed the connection from "
            + newcomer.peer()
            + ": datapath id "
            + HexFormat.of().toHexDigits(holder.dpid())
            + " belongs to the switch at "
            + holder.peer()
            + "; give one of them another: ovs-vsctl set bridge BRIDGE"
            + " other-config:datapath-id=ID");
  }

  void refused(String message) {
    listener.refused(message);
  }

  /** Any thread may call it. */
  void report(String refusal) {
    stateThread.execute(() -> events.refused(refusal));
  }

  void ready(SwitchChannel channel, List<PortState> ports) {
    if (admitted.get(channel.dpid()) == channel) {
      ready.add(channel);
      events.connected(channel, ports);
    }
  }

  boolean isCurrent(SwitchChannel channel) {
    return ready.contains(channel);
  }

  void closed(SwitchChannel channel, String reason) {
    waiting.remove(channel.dpid(), channel);
    if (admitted.remove(channel.dpid(), channel)) {
      SwitchChannel next = waiting.remove(channel.dpid());
      if (next != null) {
        identified(next);
      }
      if (ready.remove(channel)) {
        events.disconnected(channel, reason);
      }
    }
  }
}
