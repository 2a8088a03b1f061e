package dev.steer.core.discovery;

import dev.steer.core.network.NshHeader;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What is known about one switch. */
final class SwitchRecord {
  final long dpid;
  final Map<Integer, PortRecord> sites = new TreeMap<>();
  final NumberedPorts numbered = new NumberedPorts();
  boolean connected;
  long disconnectedAt = System.nanoTime();

  /** The wall-clock time at which it last connected, in milliseconds. */
  long connectedAtMillis;

  /** Why its settings look unsafe, or empty. */
  String suspicion = "";

  NshHeader nsh = NshHeader.MD2;

  // How far the NshProber has got since the switch connected.
  boolean nshAsked;
  int nshAnswers;

  Switch view;

  SwitchRecord(long dpid) {
    this.dpid = dpid;
    this.view = new Switch(dpid, HexFormat.of().toHexDigits(dpid), false, Map.of(), List.of());
  }

  String name() {
    PortRecord local = sites.get(Port.LOCAL);
    return local != null && !local.name.isEmpty() ? local.name : HexFormat.of().toHexDigits(dpid);
  }

  /** Brings the view up to date, keeping the objects that have not changed. */
  void refresh(List<String> warnings) {
    Map<Integer, Port> ports = new LinkedHashMap<>();
    sites.forEach((number, site) -> ports.put(number, keep(view.ports().get(number), site.port())));
    view =
        keep(
            view,
            new Switch(
                dpid,
                name(),
                connected,
                keep(view.ports(), ports),
                keep(view.warnings(), warnings),
                nsh));
  }

  static <T> T keep(@Nullable T old, T fresh) {
    return old != null && old.equals(fresh) ? old : fresh;
  }
}
