package dev.steer.apps.pipeline.encap.nsh;

import dev.steer.apps.fleet.PortNames;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.transit.LinkFlows;
import dev.steer.core.network.NshHeader;
import dev.steer.core.network.Switch;
import dev.steer.policy.model.BoxType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;

/**
 * Says where service headers lose fragments. The kernel datapath, which is the one that needs
 * {@link NshHeader#MD1}, reassembles what it tracks and cannot split it again behind a header.
 */
public final class NshLimits {
  private NshLimits() {}

  public static List<String> warnings(Snapshot snapshot) {
    if (!snapshot.program().tracksAnything()) {
      return List.of();
    }
    List<String> warnings = new ArrayList<>();
    List<String> senders =
        kernelSwitches(
            snapshot,
            dpid ->
                snapshot.encap() instanceof NshEncapsulation
                    && !LinkFlows.hops(snapshot, dpid).isEmpty());
    if (!senders.isEmpty()) {
      warnings.add(
          "fragmented datagrams cannot leave %s by a link: while any policy is tracked, the kernel datapath cannot send them under --encap nsh; to carry them, use --encap vlan or mac"
              .formatted(String.join(", ", senders)));
    }
    for (PlacedBox box : snapshot.boxes()) {
      if (box.wiring().context() == BoxType.Context.NSH
          && !kernelSwitches(snapshot, dpid -> dpid == box.in().dpid() || dpid == box.out().dpid())
              .isEmpty()) {
        warnings.add(
            "fragmented datagrams cannot cross middlebox %s: while any policy is tracked, the kernel datapath cannot send them with context: nsh; to carry them, use another context"
                .formatted(box.instance().name()));
      }
    }
    return warnings;
  }

  private static List<String> kernelSwitches(Snapshot snapshot, LongPredicate wanted) {
    PortNames names = snapshot.names();
    return snapshot.network().switches().values().stream()
        .filter(owner -> owner.nsh() == NshHeader.MD1)
        .map(Switch::dpid)
        .filter(wanted::test)
        .map(names::name)
        .toList();
  }
}
