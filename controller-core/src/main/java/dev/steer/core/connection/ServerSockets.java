package dev.steer.core.connection;

import io.netty.channel.ChannelFactory;
import io.netty.channel.ServerChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;

/** Makes listening sockets. */
public final class ServerSockets {
  private ServerSockets() {}

  /** Sockets of the address's own family. Java's default would open 0.0.0.0 to IPv6 as well. */
  public static ChannelFactory<ServerChannel> forAddress(InetSocketAddress address) {
    SocketProtocolFamily family =
        address.getAddress() instanceof Inet6Address
            ? SocketProtocolFamily.INET6
            : SocketProtocolFamily.INET;
    return () -> new NioServerSocketChannel(SelectorProvider.provider(), family);
  }
}
