package dev.steer.apps.cli.serve;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.policy.model.Names;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and writes the addresses that the daemon listens on. */
final class ListenAddress {
  private static final Pattern ADDRESS =
      Pattern.compile("(?:http://|tcp:)?(?:(\\[[^]]+]|[^:/\\s]+):)?(\\d{1,5})/?");

  private ListenAddress() {}

  /** Reads {@code HOST:PORT}, {@code [IPV6]:PORT}, or a port alone, which is on loopback. */
  static InetSocketAddress parse(String option, String text) {
    Matcher parts = ADDRESS.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > 0xffff) {
      throw new CommandFailure(
          Exit.USAGE,
          option + " needs HOST:PORT with a port from 0 to 65535, not " + Names.quote(text));
    }
    String host = parts.group(1) == null ? "127.0.0.1" : parts.group(1);
    InetSocketAddress address = new InetSocketAddress(host, Integer.parseInt(parts.group(2)));
    if (address.isUnresolved()) {
      throw new CommandFailure(Exit.USAGE, option + " names the unknown host " + Names.quote(host));
    }
    return address;
  }

  static String format(InetSocketAddress address) {
    return NetUtil.toSocketAddressString(
        NetUtil.toAddressString(address.getAddress()), address.getPort());
  }
}
