package dev.steer.apps.health;

import com.google.common.net.InetAddresses;
import dev.steer.apps.pipeline.edge.ControllerFlows;
import dev.steer.apps.runtime.PacketOutSink;
import dev.steer.core.Fabric;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.Frames;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.network.Endpoint;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Finds the MAC address of each port of each routed box, and follows it when it changes. A box that
 * falls silent keeps its address. Call it only on the daemon's state thread.
 */
public final class NeighbourResolver implements AutoCloseable {
  /** Marks a frame that a routed box sent from a port whose MAC address is not known. */
  public static final long COOKIE = ControllerFlows.BOX_MAC_COOKIE;

  private static final int REFRESH_TICKS = OnDemandTimer.ticks(3);

  private final ScheduledExecutorService loop;
  private final PacketOutSink switches;
  private final Runnable changed;
  private final OnDemandTimer ticker;
  private final Map<String, Long> macs;
  private Map<String, Search> searches = new LinkedHashMap<>();

  /**
   * One port of a box.
   *
   * @param ip an address of the box, which need not be on this port
   * @param sharedPort whether others send there too, so that only an answer for {@code ip} counts
   */
  public record Wanted(String key, Endpoint port, @Nullable String ip, boolean sharedPort) {}

  private static final class Search {
    final Wanted wanted;
    final byte @Nullable [] address;
    int ticksLeft;
    boolean answered;

    Search(Wanted wanted) {
      this.wanted = wanted;
      String ip = wanted.ip();
      this.address = ip == null ? null : InetAddresses.forString(ip).getAddress();
    }
  }

  /** {@code changed} runs in a task of its own whenever {@link #known} has changed. */
  public NeighbourResolver(
      ScheduledExecutorService loop,
      Fabric fabric,
      Runnable changed,
      Map<String, Long> remembered) {
    this(loop, fabric::packetOut, changed, remembered);
  }

  NeighbourResolver(
      ScheduledExecutorService loop,
      PacketOutSink switches,
      Runnable changed,
      Map<String, Long> remembered) {
    this.loop = loop;
    this.switches = switches;
    this.changed = changed;
    this.macs = new HashMap<>(remembered);
    this.ticker = new OnDemandTimer(loop, this::tick);
  }

  /** Looks for exactly these from now on, and forgets the rest, remembered ones included. */
  public void watch(List<Wanted> wanted) {
    Map<String, Search> before = searches;
    searches = new LinkedHashMap<>();
    int count = macs.size();
    for (Wanted each : wanted) {
      Search old = before.get(each.key());
      if (old != null && isAnotherDevice(old.wanted, each)) {
        macs.remove(each.key());
      }
      searches.put(each.key(), old != null && old.wanted.equals(each) ? old : new Search(each));
    }
    macs.keySet().retainAll(searches.keySet());
    if (macs.size() != count) {
      loop.execute(changed);
    }
    ticker.runIf(!searches.isEmpty());
  }

  public OptionalLong mac(String key) {
    Long mac = macs.get(key);
    return mac == null ? OptionalLong.empty() : OptionalLong.of(mac);
  }

  /** Every address found, by key: what the next run should be given as remembered. */
  public Map<String, Long> known() {
    return Map.copyOf(macs);
  }

  /** Returns whether the frame was meant for this class, even if it taught nothing. */
  public boolean packetIn(PacketIn packet) {
    byte[] frame = packet.frame();
    long source = Frames.source(frame);
    if (packet.cookie() != COOKIE && Frames.destination(frame) != NeighbourSolicitations.ASKER) {
      return source == NeighbourSolicitations.ASKER;
    }
    if (source == 0 || (source >>> 40 & 1) != 0 || OwnFrames.isOwn(source)) {
      return true;
    }
    for (Search search : searches.values()) {
      if (search.wanted.port().equals(packet.from())) {
        hear(search, packet, source);
      }
    }
    return true;
  }

  /** Stops asking. What is known stays. */
  @Override
  public void close() {
    ticker.runIf(false);
  }

  private void hear(Search search, PacketIn packet, long source) {
    String key = search.wanted.key();
    boolean answer =
        search.address != null && NeighbourSolicitations.answers(packet.frame(), search.address);
    search.answered |= answer;
    // Frames that were on their way up when the address was found must not overrule it.
    boolean hint =
        !search.wanted.sharedPort()
            && !(macs.containsKey(key) && (search.answered || packet.cookie() == COOKIE));
    if ((answer || hint) && !Objects.equals(macs.put(key, source), source)) {
      loop.execute(changed);
    }
  }

  private void tick() {
    for (Search search : searches.values()) {
      if (--search.ticksLeft <= 0 || !macs.containsKey(search.wanted.key())) {
        search.ticksLeft = REFRESH_TICKS;
        ask(search);
      }
    }
  }

  private void ask(Search search) {
    Endpoint port = search.wanted.port();
    if (search.address != null) {
      switches.send(port, NeighbourSolicitations.ask(search.address));
    }
    // Linux answers ARP for any of its addresses, but IPv6 only for those of the port asked.
    if (!search.answered && !search.wanted.sharedPort()) {
      NeighbourSolicitations.rollCall().forEach(frame -> switches.send(port, frame));
    }
    search.answered = false;
  }

  private static boolean isAnotherDevice(Wanted old, Wanted now) {
    return !old.port().equals(now.port())
        || now.sharedPort() && !Objects.equals(old.ip(), now.ip());
  }
}
