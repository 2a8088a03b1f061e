package dev.steer.agent.bridge;

import dev.steer.agent.console.AgentFailure;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnresolvedAddressException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A connection to Open vSwitch's database, speaking the JSON-RPC of RFC 7047. */
final class Ovsdb implements AutoCloseable {
  private static final JsonMapper JSON =
      JsonMapper.builder().disable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS).build();
  private static final Pattern TCP = Pattern.compile("tcp:(\\[[^]]+]|[^:]+)(?::(\\d{1,5}))?");
  private static final int DEFAULT_PORT = 6640;
  private static final int TIMEOUT_SECONDS = 10;

  private final String name;
  private final SocketChannel channel;
  private @Nullable JsonParser replies;
  private int lastId;

  private Ovsdb(String name, SocketChannel channel) {
    this.name = name;
    this.channel = channel;
  }

  /** Connects to {@code unix:PATH} or {@code tcp:HOST[:PORT]}. */
  static Ovsdb open(String name) {
    SocketAddress address = address(name);
    try {
      if (address instanceof UnixDomainSocketAddress) {
        return new Ovsdb(name, SocketChannel.open(address));
      }
      SocketChannel channel = SocketChannel.open();
      channel.socket().connect(address, TIMEOUT_SECONDS * 1000);
      return new Ovsdb(name, channel);
    } catch (IOException | UnresolvedAddressException e) {
      throw AgentFailure.unreachable(
          "cannot reach Open vSwitch's database at %s (%s). Is ovsdb-server running, and may this user open it? --db names another"
              .formatted(name, e.getMessage()));
    }
  }

  private static SocketAddress address(String name) {
    if (name.matches("unix:.+")) {
      return UnixDomainSocketAddress.of(name.substring("unix:".length()));
    }
    Matcher tcp = TCP.matcher(name);
    if (tcp.matches()) {
      int port = tcp.group(2) == null ? DEFAULT_PORT : Integer.parseInt(tcp.group(2));
      if (port >= 1 && port <= 65_535) {
        return new InetSocketAddress(tcp.group(1), port);
      }
    }
    throw AgentFailure.usage("--db is unix:PATH or tcp:HOST[:PORT], not \"" + name + "\"");
  }

  /** Runs the operations as one transaction, and returns their results in order. */
  JsonNode transact(List<Map<String, Object>> operations) {
    int id = ++lastId;
    List<Object> params =
        Stream.concat(Stream.of("Open_vSwitch"), operations.stream())
            .map(Object.class::cast)
            .toList();
    CompletableFuture<Boolean> answered = new CompletableFuture<>();
    answered
        .completeOnTimeout(false, TIMEOUT_SECONDS, TimeUnit.SECONDS)
        .thenAccept(
            inTime -> {
              if (!inTime) {
                close();
              }
            });
    try {
      send(Map.of("method", "transact", "params", params, "id", id));
      JsonNode reply = replyTo(id);
      if (reply.hasNonNull("error")) {
        throw AgentFailure.refused(name + " refused the request: " + reply.get("error"));
      }
      return reply.path("result");
    } catch (IOException | JacksonException e) {
      throw AgentFailure.unreachable(name + " did not answer as an Open vSwitch database does");
    } finally {
      answered.complete(true);
    }
  }

  private JsonNode replyTo(int id) throws IOException {
    if (replies == null) {
      // Not in the constructor, because making a parser reads from the stream.
      replies = JSON.createParser(Channels.newInputStream(channel));
    }
    while (replies.nextToken() != null) {
      JsonNode message = JSON.readTree(replies);
      if (message.path("method").asString("").equals("echo")) {
        send(
            JSON.createObjectNode()
                .putNull("error")
                .set("id", message.get("id"))
                .set("result", message.get("params")));
      } else if (message.path("id").asInt(0) == id) {
        return message;
      }
    }
    throw new IOException("the connection was closed");
  }

  private void send(Object message) throws IOException {
    ByteBuffer bytes = ByteBuffer.wrap(JSON.writeValueAsBytes(message));
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      // Every answer that matters has been read or given up on.
    }
  }
}
