package dev.steer.core.connection;

import dev.steer.core.wire.Incoming;
import dev.steer.core.wire.Messages;
import dev.steer.core.wire.Roles;
import dev.steer.core.wire.WireException;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HexFormat;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A new connection: learns which switch it is, and keeps it until a server can take it over. */
final class Handshake extends SimpleChannelInboundHandler<byte[]> {
  private static final Logger LOG = LoggerFactory.getLogger(Handshake.class);
  private static final int HANDSHAKE_TICKS = 20;
  private static final int MAX_ROLE_REQUESTS = 8;
  private static final int ECHO_TICKS = 12;
  private static final int SILENCE_TICKS = 120;

  private enum State {
    HELLO,
    FEATURES,
    WAITING,
    GONE
  }

  private final Channel channel;
  private final SwitchListener listener;
  private final String peer;
  private Messages messages = new Messages(Messages.OPENFLOW_14);
  private State state = State.HELLO;
  private long dpid;
  private int roleRequests;
  private int ticks;

  Handshake(Channel channel, SwitchListener listener) {
    this.channel = channel;
    this.listener = listener;
    this.peer = ((InetSocketAddress) channel.remoteAddress()).getHostString();
  }

  /** Looks again for a server. Any thread may call it. */
  void wake() {
    channel.eventLoop().execute(this::handOver);
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    send(Messages.hello());
    tickLater();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    leave();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, byte[] message) {
    if (state == State.HELLO) {
      hello(message);
    } else if (message[0] != messages.version()) {
      throw new WireException("it changed its OpenFlow version");
    } else if (message[1] == Incoming.ECHO_REQUEST && channel.isWritable()) {
      channel.writeAndFlush(Unpooled.wrappedBuffer(Messages.echoReply(message)));
    } else if (state == State.FEATURES && message[1] == Incoming.ERROR) {
      refuse("it answered the handshake with " + Incoming.error(message));
    } else if (state == State.FEATURES && message[1] == Incoming.FEATURES_REPLY) {
      identify(Incoming.dpid(message));
    } else if (state == State.WAITING && message[1] == Roles.REPLY && !Roles.isSlave(message)) {
      // Repeating the switch's own generation disturbs no leader.
      requestRole(Roles.Role.SLAVE, Roles.generation(message));
    } else if (state == State.WAITING && message[1] == Incoming.ERROR) {
      // A leader has claimed the switch with a later generation meanwhile.
      requestRole(Roles.Role.UNCHANGED, 0);
    }
    if (state == State.WAITING) {
      ticks = 0;
    }
  }

  private void hello(byte[] message) {
    if (message[1] != Incoming.HELLO) {
      throw new WireException("it does not speak OpenFlow");
    }
    OptionalInt version = Incoming.commonVersion(message);
    if (version.isEmpty()) {
      send(Messages.helloFailed(message[0] & 0xff));
      refuse(
          "it offers neither OpenFlow 1.3 nor 1.4; run there: ovs-vsctl set bridge BRIDGE"
              + " protocols=OpenFlow13,OpenFlow14");
      return;
    }
    messages = new Messages(version.getAsInt());
    state = State.FEATURES;
    send(messages.featuresRequest());
  }

  private void identify(long claimed) {
    Set<Long> allowed = listener.settings().allowed();
    if (!allowed.isEmpty() && !allowed.contains(claimed)) {
      refuse("datapath id " + HexFormat.of().toHexDigits(claimed) + " is not in --allow-dpid");
      return;
    }
    dpid = claimed;
    state = State.WAITING;
    listener.waiting.add(this);
    handOver();
    requestRole(Roles.Role.UNCHANGED, 0);
  }

  private void requestRole(Roles.Role role, long generation) {
    if (state == State.WAITING
        && listener.settings().shared()
        && roleRequests < MAX_ROLE_REQUESTS) {
      roleRequests++;
      send(Roles.request(messages.version(), role, generation));
    }
  }

  private void handOver() {
    SwitchServer server = listener.server();
    if (state == State.WAITING && server != null && server.admitting()) {
      leave();
      server.adopt(channel, this, messages, dpid, peer);
    }
  }

  private void tickLater() {
    channel.eventLoop().schedule(this::tick, SwitchChannel.TICK_MS, TimeUnit.MILLISECONDS);
  }

  private void tick() {
    handOver();
    if (state == State.GONE) {
      return;
    }
    ticks++;
    if (state != State.WAITING) {
      if (ticks > HANDSHAKE_TICKS + SwitchChannel.allowance(listener.backlog)) {
        refuse("it did not finish the OpenFlow handshake");
      }
    } else if (ticks > SILENCE_TICKS) {
      channel.close();
    } else if (ticks == ECHO_TICKS) {
      send(messages.echoRequest());
    }
    tickLater();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    Throwable cause =
        failure instanceof DecoderException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    if (cause instanceof NotSslRecordException) {
      refuse("it does not use TLS; give it an ssl: controller with steer-agent join");
    } else if (cause instanceof SSLException) {
      refuse("TLS failed (" + cause.getMessage() + "); check both ends' certificates");
    } else if (cause instanceof WireException) {
      refuse(String.valueOf(cause.getMessage()));
    } else if (!(cause instanceof IOException)) {
      LOG.error("internal error on the connection from {}", peer, cause);
    }
    channel.close();
  }

  private void send(byte[] message) {
    channel.writeAndFlush(Unpooled.wrappedBuffer(Messages.stamp(message, 0)));
  }

  private void refuse(String reason) {
    if (state != State.GONE) {
      listener.refused("closed the connection from " + peer + ": " + reason);
    }
    leave();
    channel.close();
  }

  private void leave() {
    state = State.GONE;
    listener.waiting.remove(this);
  }
}
