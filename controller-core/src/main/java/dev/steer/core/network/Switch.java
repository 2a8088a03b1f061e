package dev.steer.core.network;

import com.google.common.collect.ImmutableMap;
import java.util.List;
import java.util.Map;

/**
 * A switch, named after its bridge. While disconnected it keeps the ports that it last had.
 *
 * @param nsh the shortest service header that it is not known to refuse
 */
public record Switch(
    long dpid,
    String name,
    boolean connected,
    Map<Integer, Port> ports,
    List<String> warnings,
    NshHeader nsh) {
  public Switch {
    ports = ImmutableMap.copyOf(ports);
    warnings = List.copyOf(warnings);
  }

  public Switch(
      long dpid, String name, boolean connected, Map<Integer, Port> ports, List<String> warnings) {
    this(dpid, name, connected, ports, warnings, NshHeader.MD2);
  }
}
