package dev.steer.core.connection;

import dev.steer.core.time.Periodic;
import dev.steer.core.wire.Incoming;
import dev.steer.core.wire.Messages;
import dev.steer.core.wire.PortState;
import dev.steer.core.wire.Roles;
import dev.steer.core.wire.WireException;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.DecoderException;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An identified switch's connection: claiming it, the keepalive, and passing on what the switch
 * says.
 */
final class SwitchChannel extends SimpleChannelInboundHandler<byte[]> implements SwitchConnection {
  private static final Logger LOG = LoggerFactory.getLogger(SwitchChannel.class);

  // Time is counted in ticks that really ran, so a pause of this process is not held against a
  // switch.
  static final int TICK_MS = 500;
  private static final int ECHO_TICKS = 2;
  private static final int SILENCE_TICKS = 8;
  private static final int ANSWER_TICKS = 20;
  private static final int FLOW_MODS_PER_TICK = 2000;

  private static final int MAX_QUEUED_PACKETS = 4096;

  private enum State {
    ADMISSION,
    HANDSHAKE,
    READY,
    CLOSED
  }

  private final Channel channel;
  private final SwitchServer server;
  private final StateThread stateThread;
  private final SwitchEvents events;
  private final AtomicLong backlog;
  private final PendingRequests requests;
  private final SendQueue outbox;
  private final AtomicInteger queuedPackets = new AtomicInteger();
  private final AtomicLong droppedPackets = new AtomicLong();
  private final String peer;

  private final Messages messages;
  private final long dpid;
  private final @Nullable LeaderLease mandate;
  private State state = State.ADMISSION;
  private String closeReason = "it closed the connection";
  private int silentTicks;
  private long silenceAllowance;
  private int handshakeTicks;
  private boolean dumpAsked;
  private boolean dumpAnswered;

  /** What the start of the handshake found out. */
  record Peer(String host, long dpid, Messages messages) {}

  SwitchChannel(
      Channel channel,
      Peer peer,
      SwitchServer server,
      StateThread stateThread,
      SwitchEvents events,
      @Nullable LeaderLease mandate,
      AtomicLong backlog) {
    this.channel = channel;
    this.server = server;
    this.stateThread = stateThread;
    this.events = events;
    this.backlog = backlog;
    this.requests = new PendingRequests(backlog);
    this.outbox = new SendQueue(channel);

    this.mandate = mandate;
    this.peer = peer.host();
    this.dpid = peer.dpid();
    this.messages = peer.messages();
  }

  String peer() {
    return peer;
  }

  @Override
  public long dpid() {
    return dpid;
  }

  @Override
  public Messages messages() {
    return messages;
  }

  @Override
  public void send(byte[] message) {
    if (channel.eventLoop().inEventLoop()) {
      post(List.of(message), index -> 0);
    } else {
      channel.eventLoop().execute(() -> send(message));
    }
  }

  @Override
  public CompletableFuture<Reply> request(List<byte[]> batch, int work) {
    CompletableFuture<Reply> answered = new CompletableFuture<>();
    CompletableFuture<Reply> result = new CompletableFuture<>();
    answered.whenComplete(
        (reply, failure) ->
            stateThread.execute(
                () -> {
                  if (failure == null) {
                    result.complete(reply);
                  } else {
                    result.completeExceptionally(failure);
                  }
                }));
    channel.eventLoop().execute(() -> write(batch, work, answered));
    return result;
  }

  @Override
  public long packetsDropped() {
    return droppedPackets.get();
  }

  @Override
  public void close(String reason) {
    channel.eventLoop().execute(() -> shut(reason));
  }

  /** Lets the handshake go on, now that no other connection has this datapath id. */
  void admit() {
    channel.eventLoop().execute(this::claim);
  }

  /** Becoming the master makes the last leader a slave, before the flows are read. */
  private void claim() {
    if (state != State.ADMISSION) {
      return;
    }
    state = State.HANDSHAKE;
    if (mandate == null) {
      readPorts();
      return;
    }
    if (!mandate.confirmed()) {
      shut("this controller may no longer lead");
      return;
    }
    long generation = mandate.generation();
    handshakeStep(
        Roles.request(messages.version(), Roles.Role.MASTER, generation),
        reply -> {
          if (reply.refusal() != null) {
            mandate.challenged();
            throw new WireException(
                "it refused generation "
                    + generation
                    + " as its master ("
                    + reply.refusal().error()
                    + "); if no other controller leads, restart its ovs-vswitchd");
          }
          readPorts();
        });
  }

  private void readPorts() {
    send(messages.configure());
    handshakeStep(
        messages.portsRequest(),
        reply -> {
          if (reply.refusal() != null) {
            throw new WireException("it answered the handshake with " + reply.refusal().error());
          }
          List<PortState> ports = Incoming.ports(reply.parts());
          state = State.READY;
          stateThread.execute(() -> server.ready(this, ports));
        });
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    Future<?> ticker = Periodic.schedule(channel.eventLoop(), TICK_MS, TICK_MS, this::tick);
    channel.closeFuture().addListener(closed -> ticker.cancel(false));
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    outbox.drain();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    shut(closeReason);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    Throwable cause =
        failure instanceof DecoderException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    if (cause instanceof WireException) {
      refuse(String.valueOf(cause.getMessage()));
    } else if (cause instanceof IOException) {
      shut("the connection broke (" + cause.getMessage() + ")");
    } else {
      LOG.error("internal error on the connection from {}", peer, cause);
      shut("an internal error");
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, byte[] message) {
    silentTicks = 0;
    silenceAllowance = 0;
    if (mandate != null && Roles.demotes(message)) {
      mandate.challenged();
      shut("another controller has claimed it");
    } else if (state != State.CLOSED) {
      dispatch(message);
    }
  }

  /** The step runs on this thread, before the message that follows the reply is read. */
  private void handshakeStep(byte[] request, Consumer<Reply> step) {
    CompletableFuture<Reply> answered = new CompletableFuture<>();
    answered.thenAccept(
        reply -> {
          try {
            step.accept(reply);
          } catch (WireException e) {
            channel.pipeline().fireExceptionCaught(e);
          }
        });
    write(List.of(request), 0, answered);
  }

  private void dispatch(byte[] message) {
    if (message[0] != messages.version()) {
      throw new WireException("it changed its OpenFlow version");
    }
    switch (message[1]) {
      case Incoming.ECHO_REQUEST -> {
        // A switch with a queue of our messages to read needs no other sign of life.
        if (channel.isWritable()) {
          channel.writeAndFlush(Unpooled.wrappedBuffer(Messages.echoReply(message)));
        }
      }
      case Incoming.PACKET_IN -> packet(Incoming.packet(message));
      case Incoming.PORT_STATUS -> {
        Incoming.PortChange change = Incoming.portChange(message);
        tell(() -> events.portChanged(this, change));
      }
      default -> {
        if (!requests.answer(message)) {
          unsolicited(message);
        }
      }
    }
  }

  private void unsolicited(byte[] message) {
    if (message[1] == Incoming.ERROR) {
      LOG.warn(
          "switch {} refused a packet: {}",
          HexFormat.of().toHexDigits(dpid),
          Incoming.error(message));
    } else if (message[1] == Incoming.MULTIPART_REPLY && Incoming.reportsForeignChange(message)) {
      tell(() -> events.flowsChanged(this));
    } else if (message[1] == Incoming.FLOW_REMOVED) {
      Incoming.expiredSentinel(message)
          .ifPresent(priority -> tell(() -> events.sentinelExpired(this, priority)));
    }
  }

  private void packet(Incoming.Packet packet) {
    if (state == State.READY && queuedPackets.get() < MAX_QUEUED_PACKETS) {
      queuedPackets.incrementAndGet();
      stateThread.execute(queuedPackets::decrementAndGet);
      tell(() -> events.packet(this, packet));
    } else {
      droppedPackets.incrementAndGet();
    }
  }

  private void tell(Runnable event) {
    if (state == State.READY) {
      stateThread.execute(
          () -> {
            if (server.isCurrent(this)) {
              event.run();
            }
          });
    }
  }

  private void write(List<byte[]> batch, int work, CompletableFuture<Reply> answered) {
    if (state == State.CLOSED) {
      answered.completeExceptionally(new SwitchException("disconnected: " + closeReason));
      return;
    }
    boolean dump = batch.size() == 1 && Messages.asksForFlows(batch.get(0));
    post(batch, requests.add(batch.size(), dump ? dumpWork(answered) : work, answered));
  }

  private int dumpWork(CompletableFuture<Reply> answered) {
    TableSize size = server.tableSize(dpid);
    dumpAsked = true;
    answered.thenAccept(
        reply -> {
          dumpAnswered = true;
          size.dumped(reply.parts().stream().mapToLong(part -> part.length).sum());
        });
    return size.dumpWork();
  }

  private void post(List<byte[]> batch, IntUnaryOperator xids) {
    if (mandate != null && mandate.ended()) {
      shut("this controller no longer leads");
    } else if (state != State.CLOSED && !outbox.offer(batch, xids)) {
      shut("it does not read what it is sent");
    }
  }

  /** Bridges may share one process, so work given to any of them can silence the others. */
  static long allowance(AtomicLong backlog) {
    return backlog.get() / FLOW_MODS_PER_TICK;
  }

  private void tick() {
    long allowance = allowance(backlog);
    // Time that was granted stays so when another bridge's work ends.
    silenceAllowance = Math.max(silenceAllowance, allowance);
    if (state != State.READY) {
      if (++handshakeTicks > ANSWER_TICKS + allowance) {
        refuse("it did not finish the OpenFlow handshake");
      }
    } else if (++silentTicks > SILENCE_TICKS + silenceAllowance
        || requests.tick(allowance) > ANSWER_TICKS) {
      if (dumpAsked && !dumpAnswered) {
        server.tableSize(dpid).timedOut();
      }
      shut("it does not answer");
    } else if (silentTicks == ECHO_TICKS) {
      send(messages.echoRequest());
    }
  }

  private void refuse(String reason) {
    if (state != State.READY && state != State.CLOSED) {
      server.refused("closed the connection from " + peer + ": " + reason);
    }
    shut(reason);
  }

  private void shut(String reason) {
    if (state != State.CLOSED) {
      state = State.CLOSED;
      closeReason = reason;
      channel.close();
      stateThread.execute(() -> server.closed(this, reason));
      requests.failAll(new SwitchException("disconnected: " + reason));
    }
  }
}
