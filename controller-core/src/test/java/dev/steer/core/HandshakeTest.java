package dev.steer.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Match;
import dev.steer.core.network.Network;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Peers that Open vSwitch cannot be made to imitate. */
class HandshakeTest {
  @TempDir Path dir;
  private Controller controller;

  @BeforeEach
  void start() throws Exception {
    controller = new Controller(dir);
  }

  @AfterEach
  void stop() {
    controller.close();
  }

  private Socket dial() throws IOException {
    InetSocketAddress address = controller.address();
    Socket socket = new Socket(address.getAddress(), address.getPort());
    socket.setSoTimeout(30_000);
    return socket;
  }

  /** Reads up to the next message of a type, and answers it. */
  private static void answer(Socket socket, int type, int replyType, String body)
      throws IOException {
    ByteBuffer header;
    do {
      header = ByteBuffer.wrap(socket.getInputStream().readNBytes(8));
      socket.getInputStream().skipNBytes(header.getChar(2) - 8);
    } while (header.get(1) != type);
    byte[] bytes = HexFormat.of().parseHex(body);
    socket
        .getOutputStream()
        .write(
            ByteBuffer.allocate(8 + bytes.length)
                .put((byte) 4)
                .put((byte) replyType)
                .putShort((short) (8 + bytes.length))
                .putInt(header.getInt(4))
                .put(bytes)
                .array());
  }

  private Socket connectSwitch() throws IOException {
    Socket socket = dial();
    answer(socket, 0, 0, "");
    answer(socket, 5, 6, "0000000000000007" + "00".repeat(16));
    answer(socket, 18, 19, "000d000000000000");
    return socket;
  }

  @Test
  void garbageClosesThatConnectionAlone() throws IOException {
    try (Socket good = connectSwitch();
        Socket bad = dial()) {
      controller.awaitConnected(7, true);
      bad.getOutputStream().write("GET / HTTP/1.1\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
      assertThat(bad.getInputStream().readAllBytes()).as("the hello, then the end").hasSize(16);
      controller.awaitEvent("does not speak OpenFlow");
      CompletableFuture<Void> barrier = controller.call(fabric -> fabric.barrier(7));
      answer(good, 20, 21, "");
      assertThat(barrier).succeedsWithin(Duration.ofSeconds(30));
    }
  }

  @Test
  void aSwitchWithManyFlowsMayBeSilentWhileItGathersThem() throws Exception {
    List<Flow> flows =
        IntStream.range(0, 200_000)
            .mapToObj(i -> new Flow(0, 1, Match.ANY.with(Field.REG0, i), List.of(), 0))
            .toList();
    try (Socket peer = connectSwitch()) {
      controller.awaitConnected(7, true);
      controller.run(fabric -> fabric.install(7, new FlowTable(Map.of("all", flows), List.of())));
      controller.run(fabric -> fabric.flowCounts(7, 0, 0));
      // Longer than the four seconds for which a switch may otherwise be silent.
      Thread.sleep(6000);
      assertThat(controller.events).noneMatch(event -> event.contains("does not answer"));
      assertThat(peer.getInputStream().available()).isPositive();
    }
  }

  @Test
  void aRestartedSwitchReplacesItsSilentConnection() throws IOException {
    try (Socket old = connectSwitch()) {
      controller.awaitEvent("switch-connected");
      try (Socket fresh = connectSwitch()) {
        controller.await("a disconnection and a connection", () -> controller.events.size() >= 3);
        assertThat(controller.events.get(1)).contains("fell silent and connected anew");
        assertThat(controller.events.get(2)).startsWith("switch-connected");
        assertThat(old.getInputStream().readAllBytes()).isNotEmpty();

        CompletableFuture<Void> pending =
            controller.call(fabric -> fabric.install(7, FlowTable.EMPTY));
        controller.run(fabric -> fabric.forget(7));
        assertThatThrownBy(pending::join).hasMessageContaining("it was forgotten");
        assertThat(controller.call(Fabric::network)).isEqualTo(Network.EMPTY);
        assertThat(fresh.getInputStream().readAllBytes()).isNotEmpty();
      }
    }
  }
}
