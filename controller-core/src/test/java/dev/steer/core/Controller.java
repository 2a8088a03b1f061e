package dev.steer.core;

import dev.steer.core.connection.SwitchListener;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Framing;
import dev.steer.core.network.Network;
import dev.steer.core.network.PortRole;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;

/** A running fabric, and what it has told its listener. */
final class Controller implements Fabric.Listener, AutoCloseable {
  final List<String> events = new CopyOnWriteArrayList<>();
  final List<PacketIn> packets = new CopyOnWriteArrayList<>();
  final Network loaded;

  private final ScheduledExecutorService executor = Executors.newSingleThreadScheduledExecutor();
  private final Store store;
  private final SwitchListener switches;
  private final Fabric fabric;
  private volatile Network latest = Network.EMPTY;

  Controller(Path data) throws Exception {
    store = EmbeddedStore.open(data);
    switches =
        SwitchListener.open(
            new SwitchListener.Settings(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), null, Set.of(), false));
    fabric = new Fabric(executor, switches, store, Framing.PLAIN, this);
    loaded =
        executor
            .submit(
                () -> {
                  fabric.start();
                  return fabric.network();
                })
            .get();
  }

  @Override
  public void networkChanged(Network network) {
    latest = network;
  }

  @Override
  public void switchRead(long dpid, List<Flow> flows, int count) {}

  @Override
  public void packetIn(PacketIn packet) {
    packets.add(packet);
  }

  @Override
  public void event(String kind, String subject, String message) {
    events.add(kind + ": " + message);
  }

  InetSocketAddress address() {
    return switches.address();
  }

  Network network() {
    return latest;
  }

  <T> T call(Function<Fabric, T> action) {
    return CompletableFuture.supplyAsync(() -> action.apply(fabric), executor).join();
  }

  void run(Consumer<Fabric> action) {
    CompletableFuture.runAsync(() -> action.accept(fabric), executor).join();
  }

  void install(long dpid, FlowTable table) {
    call(it -> it.install(dpid, table)).orTimeout(60, TimeUnit.SECONDS).join();
  }

  long flowMods(long dpid) {
    return call(it -> it.flowModsSent(dpid));
  }

  void awaitConnected(long dpid, boolean connected) {
    await(
        "connected=" + connected,
        () ->
            Optional.ofNullable(latest.switches().get(dpid))
                .filter(it -> it.connected() == connected)
                .isPresent());
  }

  void awaitRole(long dpid, int port, PortRole role) {
    await(
        dpid + ":" + port + " " + role,
        () -> latest.port(new Endpoint(dpid, port)).filter(it -> it.role() == role).isPresent());
  }

  /** Forgets the events so far, those that the fabric has yet to deliver included. */
  void clearEvents() {
    run(fabric -> {});
    run(fabric -> events.clear());
  }

  void awaitEvent(String text) {
    await(text, () -> events.stream().anyMatch(event -> event.contains(text)));
  }

  void await(String what, BooleanSupplier condition) {
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(60);
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        throw new AssertionError(
            "still waiting for " + what + "\n" + latest + "\n" + String.join("\n", events));
      }
      LockSupport.parkNanos(10_000_000);
    }
  }

  @Override
  public void close() {
    run(Fabric::close);
    switches.close();
    executor.shutdownNow();
    store.close();
  }
}
