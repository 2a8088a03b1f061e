package dev.steer.core;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.steer.core.connection.StateThread;
import dev.steer.core.connection.SwitchConnection;
import dev.steer.core.connection.SwitchEvents;
import dev.steer.core.connection.SwitchException;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.connection.SwitchServer;
import dev.steer.core.discovery.DiscoveryFrames;
import dev.steer.core.discovery.Frames;
import dev.steer.core.discovery.HostTracker;
import dev.steer.core.discovery.LinkProber;
import dev.steer.core.discovery.MtuProber;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.discovery.PortRules;
import dev.steer.core.discovery.ProbeSender;
import dev.steer.core.discovery.Topology;
import dev.steer.core.discovery.TopologySaver;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.flow.Meter;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Framing;
import dev.steer.core.network.Network;
import dev.steer.core.reconcile.Discrepancy;
import dev.steer.core.reconcile.Reconciler;
import dev.steer.core.statistics.FlowCount;
import dev.steer.core.statistics.PortCount;
import dev.steer.core.store.Store;
import dev.steer.core.wire.FlowCodec;
import dev.steer.core.wire.FlowDump;
import dev.steer.core.wire.Incoming;
import dev.steer.core.wire.Messages;
import dev.steer.core.wire.PortState;
import dev.steer.core.wire.StatisticsCodec;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * All the switches as one thing: it says what the network looks like, and makes each switch hold
 * the flows that it is given. Every method must be called on the executor's single thread, where
 * every callback runs and every future completes. No callback runs inside a call to the fabric.
 *
 * <p>Discovery needs three things of the flows. Frames from or to {@link OwnFrames} go to the
 * controller, on every port. Everything else is dropped on a probing port. A frame from an edge
 * port whose source is not known there goes to the controller with {@link #HOST_COOKIE}.
 */
public final class Fabric implements AutoCloseable {
  public static final long HOST_COOKIE = 0x7f00_0000_0000_0001L;

  /** The ingress port of a frame that the controller makes up. */
  public static final int CONTROLLER = Messages.CONTROLLER;

  /** The meter for frames to {@link OwnFrames}. While it drops any, no host is taken for gone. */
  public static final Meter ANSWERS = new Meter(100, 1000, 200);

  /** Hears from the fabric. */
  public interface Listener {
    /** Several changes in quick succession make one call. */
    void networkChanged(Network network);

    /**
     * A switch has connected and its flows have been read. It is sent nothing before this returns.
     *
     * @param flows those that steer could have written
     * @param count how many it holds in all
     */
    void switchRead(long dpid, List<Flow> flows, int count);

    /** A frame that was neither a discovery frame nor one to learn a host from. */
    void packetIn(PacketIn packet);

    /**
     * Something for the log and the operator. The fabric does not log it itself. The subject is the
     * switch that it happened to, or empty.
     */
    void event(String kind, String subject, String message);
  }

  private final StateThread stateThread;

  private final Listener listener;
  private final OwnFrames ownFrames;
  private final Topology topology;
  private final TopologySaver saver;
  private final LinkProber prober;
  private final MtuProber surveyor;
  private final HostTracker hosts;
  private final SwitchServer server;
  private final ExecutorService workers =
      Executors.newFixedThreadPool(
          4, new ThreadFactoryBuilder().setNameFormat("reconciler-%d").setDaemon(true).build());
  private final Map<Long, Reconciler> reconcilers = new HashMap<>();
  private final Map<Long, Long> carriedTrafficAt = new HashMap<>();

  private boolean started;
  private @Nullable Network announced;
  private boolean announcing;

  /** Loads the network as it was last saved, with every switch disconnected. */
  public Fabric(
      ScheduledExecutorService executor,
      SwitchListener switches,
      Store store,
      Framing framing,
      Listener listener) {
    this.stateThread = new StateThread(executor);

    this.listener = listener;
    this.ownFrames = OwnFrames.load(store);
    this.topology = new Topology(this::topologyChanged, this::event);
    this.saver = new TopologySaver(topology, store, stateThread, this::event);
    this.server = new SwitchServer(switches, stateThread, new Dispatcher());
    ProbeSender emitter = new PacketOuts();
    DiscoveryFrames probes = new DiscoveryFrames(ownFrames);
    this.prober = new LinkProber(topology, probes, emitter);
    this.surveyor = new MtuProber(topology, probes, emitter, framing);
    this.hosts = new HostTracker(topology, emitter, stateThread::after, this::event);
    saver.load();
  }

  /** Starts taking switches from the listener. */
  public void start() {
    started = true;
    server.start();
    topology.applyRules();
    topologyChanged();
    stateThread.every(LinkProber.TICK, prober::tick);
    stateThread.every(MtuProber.TICK, surveyor::tick);
  }

  public Network network() {
    return topology.network();
  }

  /** Whether it is certain that no other controller leads. */
  public boolean unrivalled() {
    return server.admitting();
  }

  /** Signs and verifies frames with this installation's key. */
  public OwnFrames ownFrames() {
    return ownFrames;
  }

  /** Takes effect in {@link #network} at once. */
  public void setPortRules(PortRules rules) {
    topology.setRules(rules);
    surveyor.rulesChanged();
  }

  /**
   * Sets what a switch should hold, now and whenever it reconnects. The future completes when this
   * table or a later one is committed. It fails with a {@link SwitchException} if the switch is not
   * connected, stops answering or rejects a rule, and with an {@link IllegalArgumentException} if
   * the table contradicts itself; a rejected table changes no flow.
   */
  public CompletableFuture<Void> install(long dpid, FlowTable table) {
    server.expectFlows(dpid, table.sections().values().stream().mapToInt(List::size).sum());
    return reconciler(dpid).install(table);
  }

  /** Leaves a switch's flows as they are, until the next {@link #install}. */
  public void leaveAlone(long dpid) {
    reconciler(dpid).leaveAlone();
  }

  /** What a switch last confirmed, unless it may have come to hold something else since. */
  public Optional<FlowTable> confirmed(long dpid) {
    return reconciler(dpid).confirmed();
  }

  /**
   * Completes once a switch has shown that its datapath cache follows every table that it has
   * taken, for which it must hold the {@code Sentinels}. Fails with a {@link SwitchException} if it
   * disconnects, or finishes no pass over its cache for too long.
   */
  public CompletableFuture<Void> cacheCaughtUp(long dpid) {
    return reconciler(dpid).cacheCaughtUp();
  }

  /** How long the last such wait took. */
  public Optional<Duration> cacheLag(long dpid) {
    return reconciler(dpid).cacheLag();
  }

  /** Whether such a wait has timed out, and the switch has finished no pass since. */
  public boolean cacheStalled(long dpid) {
    return reconciler(dpid).cacheStalled();
  }

  /** Completes once the host with an address, if it is a known one, has had time to say so. */
  public CompletableFuture<Void> seek(InetAddress address) {
    return hosts.seek(address);
  }

  /** Has a switch apply actions to a frame. Does nothing if it is not connected. */
  public void packetOut(long dpid, int inPort, List<Action> actions, byte[] frame) {
    server
        .connection(dpid)
        .ifPresent(
            connection -> connection.send(connection.messages().packetOut(inPort, actions, frame)));
  }

  /** Completes once the switch has handled everything sent before; fails if it is not connected. */
  public CompletableFuture<Void> barrier(long dpid) {
    return confirm(dpid, messages -> List.of());
  }

  /** How many packets the flows with a cookie have matched, by the ingress port that they name. */
  public CompletableFuture<Map<Integer, Long>> packetsByPort(long dpid, long cookie) {
    return ask(
            dpid, connection -> connection.request(connection.messages().flowsRequest(cookie, -1)))
        .thenApply(FlowCodec::readPacketsByPort);
  }

  /** The counters of the flows whose cookies agree with {@code cookie} in the bits of a mask. */
  public CompletableFuture<List<FlowCount>> flowCounts(long dpid, long cookie, long mask) {
    return ask(
            dpid,
            connection -> connection.request(connection.messages().flowsRequest(cookie, mask)))
        .thenApplyAsync(StatisticsCodec::readFlows, workers)
        .whenCompleteAsync((counts, failure) -> {}, stateThread);
  }

  /** The counters of a switch's ports. */
  public CompletableFuture<List<PortCount>> portCounts(long dpid) {
    return ask(dpid, connection -> connection.request(connection.messages().portCountsRequest()))
        .thenApply(StatisticsCodec::readPorts);
  }

  /** Reads a switch's flows back. A change under way is no discrepancy. Fails like an install. */
  public CompletableFuture<Discrepancy> inspect(long dpid) {
    return reconciler(dpid).inspect();
  }

  /** The last few times that a connected switch's flows were found changed, oldest first. */
  public List<Discrepancy> repairs(long dpid) {
    return reconciler(dpid).repairs();
  }

  /** Drops a switch with its links, hosts and desired table. If it connects again, it is new. */
  public void forget(long dpid) {
    server.drop(dpid, "it was forgotten");
    reconcilers.remove(dpid);
    carriedTrafficAt.remove(dpid);
    topology.forget(dpid);
  }

  /** How many flows this process has asked a switch to add, change or remove. */
  public long flowModsSent(long dpid) {
    Reconciler reconciler = reconcilers.get(dpid);
    return reconciler == null ? 0 : reconciler.flowModsSent();
  }

  /** Whether a connected switch has yet to take or reject the table that it was last given. */
  public boolean updating(long dpid) {
    Reconciler reconciler = reconcilers.get(dpid);
    return reconciler != null && reconciler.updating();
  }

  /** Hangs up, leaving all flows in place, and saves the network. The store stays open. */
  @Override
  public void close() {
    if (!workers.isShutdown()) {
      stateThread.stop();
      server.close();
      workers.shutdownNow();
      saver.close();
      List.copyOf(reconcilers.values())
          .forEach(reconciler -> reconciler.disconnected("the controller is stopping"));
    }
  }

  private CompletableFuture<Void> confirm(long dpid, Function<Messages, List<byte[]>> batch) {
    return ask(dpid, connection -> connection.confirm(batch.apply(connection.messages()), 0))
        .thenAccept(parts -> {});
  }

  private CompletableFuture<List<byte[]>> ask(
      long dpid, Function<SwitchConnection, CompletableFuture<SwitchConnection.Reply>> request) {
    String name = "switch " + topology.name(dpid);
    SwitchConnection connection = server.connection(dpid).orElse(null);
    if (connection == null) {
      return CompletableFuture.failedFuture(new SwitchException(name + " is not connected"));
    }
    return request
        .apply(connection)
        .handle(
            (reply, failure) -> {
              if (failure != null) {
                throw new SwitchException(name + " " + failure.getMessage());
              }
              if (reply.refusal() != null) {
                throw new SwitchException(name + " refused a request: " + reply.refusal().error());
              }
              return reply.parts();
            });
  }

  private Reconciler reconciler(long dpid) {
    return reconcilers.computeIfAbsent(
        dpid, key -> new Reconciler(stateThread, workers, new Owner(dpid)));
  }

  private void event(String kind, String message) {
    stateThread.execute(() -> listener.event(kind, "", message));
  }

  private void event(long dpid, String kind, String message) {
    String name = topology.name(dpid);
    stateThread.execute(() -> listener.event(kind, name, message));
  }

  private void topologyChanged() {
    if (!started) {
      return;
    }
    // A save may already have been taken since the change that is waiting to be announced.
    saver.changed();
    if (!announcing) {
      announcing = true;
      stateThread.execute(
          () -> {
            announcing = false;
            Network network = network();
            if (network != announced) {
              announced = network;
              listener.networkChanged(network);
            }
          });
    }
  }

  private final class Owner implements Reconciler.Owner {
    private final long dpid;

    Owner(long dpid) {
      this.dpid = dpid;
    }

    @Override
    public String name() {
      return topology.name(dpid);
    }

    @Override
    public void event(String kind, String message) {
      Fabric.this.event(dpid, kind, message);
    }

    @Override
    public void found(SwitchConnection connection, FlowDump dump) {
      listener.switchRead(dpid, dump.flows(), dump.flows().size() + dump.strays().size());
      FailModeCheck.run(
              connection, name(), dump, Optional.ofNullable(carriedTrafficAt.remove(dpid)))
          .thenAccept(
              warning -> {
                if (server.connection(dpid).equals(Optional.of(connection))) {
                  topology.suspect(dpid, warning);
                  if (!warning.isEmpty()) {
                    event("switch-warning", warning);
                  }
                }
              });
    }
  }

  private final class PacketOuts implements ProbeSender {
    @Override
    public boolean listening(long dpid) {
      Reconciler reconciler = reconcilers.get(dpid);
      return reconciler != null && reconciler.hasPipeline();
    }

    @Override
    public CompletableFuture<Long> answersLost(long dpid) {
      return ask(dpid, connection -> connection.request(connection.messages().meterCountsRequest()))
          .thenApply(
              parts ->
                  StatisticsCodec.readDrops(parts, ANSWERS.id())
                      + server.connection(dpid).orElseThrow().packetsDropped());
    }

    @Override
    public CompletableFuture<Void> emit(long dpid, List<Emission> frames) {
      return confirm(
          dpid,
          messages ->
              frames.stream()
                  .map(out -> messages.packetOut(CONTROLLER, out.actions(), out.frame()))
                  .toList());
    }
  }

  private final class Dispatcher implements SwitchEvents {
    @Override
    public void connected(SwitchConnection connection, List<PortState> ports) {
      long dpid = connection.dpid();
      reconciler(dpid).connected(connection);
      topology.connected(dpid, ports).ifPresent(time -> carriedTrafficAt.put(dpid, time));
      String version = connection.messages().version() == Messages.OPENFLOW_13 ? "1.3" : "1.4";
      event(
          dpid,
          "switch-connected",
          "switch " + topology.name(dpid) + " connected with OpenFlow " + version);
    }

    @Override
    public void disconnected(SwitchConnection connection, String reason) {
      long dpid = connection.dpid();
      topology.disconnected(dpid);
      event(
          dpid,
          "switch-disconnected",
          "switch " + topology.name(dpid) + " disconnected: " + reason);
      reconciler(dpid).disconnected(reason);
    }

    @Override
    public void portChanged(SwitchConnection connection, Incoming.PortChange change) {
      topology.portChanged(connection.dpid(), change.port(), change.removed());
    }

    @Override
    public void packet(SwitchConnection connection, Incoming.Packet packet) {
      byte[] frame = packet.frame();
      if (frame.length < Frames.HEADER) {
        return;
      }
      Endpoint from = new Endpoint(connection.dpid(), packet.port());
      long source = Frames.source(frame);
      long destination = Frames.destination(frame);
      if (OwnFrames.isApp(source) || OwnFrames.isApp(destination)) {
        listener.packetIn(new PacketIn(from, packet.cookie(), frame));
      } else if (OwnFrames.isOwn(source)) {
        prober.received(from, frame);
        surveyor.received(from, frame);
      } else if (OwnFrames.isOwn(destination)) {
        hosts.answered(from, frame);
      } else if (packet.cookie() == HOST_COOKIE) {
        hosts.seen(from, frame);
      } else {
        listener.packetIn(new PacketIn(from, packet.cookie(), frame));
      }
    }

    @Override
    public void flowsChanged(SwitchConnection connection) {
      reconciler(connection.dpid()).suspectDrift();
    }

    @Override
    public void sentinelExpired(SwitchConnection connection, int priority) {
      reconciler(connection.dpid()).sentinelExpired(priority);
    }

    @Override
    public void refused(String message) {
      event("switch-refused", message);
    }
  }
}
