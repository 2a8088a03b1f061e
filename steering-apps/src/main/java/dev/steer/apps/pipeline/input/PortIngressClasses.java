package dev.steer.apps.pipeline.input;

import dev.steer.apps.fleet.PortNames;
import dev.steer.core.network.Endpoint;
import dev.steer.policy.model.PortRef;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The ingress classes at each port. A port that the policy's names leave in doubt has none, and is
 * closed.
 */
public final class PortIngressClasses {
  private final IngressClassPairs classes;
  private final Map<Endpoint, List<PortRef>> names = new HashMap<>();
  private final Set<Endpoint> doubtful = new TreeSet<>();

  /** An ingress class, for the frames with this source MAC and VLAN, either of which may be any. */
  public record Case(@Nullable String mac, @Nullable Integer vlan, IngressClassPairs.Pair start) {
    /** Of the cases that fit a frame, the one with the highest rank is right. */
    public int rank() {
      return (mac == null ? 0 : 2) + (vlan == null ? 0 : 1);
    }
  }

  public PortIngressClasses(PolicyProgram program, PortNames ports) {
    classes = program.ingressClasses();
    for (PortRef ref : classes.ports()) {
      boolean certain = ports.resolve(ref).isPresent();
      for (Endpoint at : ports.candidates(ref)) {
        List<PortRef> known = names.computeIfAbsent(at, key -> new ArrayList<>());
        known.add(ref);
        if (!certain || !cases(ref).equals(cases(known.get(0)))) {
          doubtful.add(at);
        }
      }
    }
  }

  public Set<Endpoint> doubtful() {
    return doubtful;
  }

  /** Whether policies can tell the two ports apart. */
  public boolean tellsApart(Endpoint a, Endpoint b) {
    return !of(a).equals(of(b));
  }

  /** No cases, if the port is closed. */
  public List<Case> of(Endpoint at) {
    List<PortRef> known = names.get(at);
    return doubtful.contains(at) ? List.of() : cases(known == null ? null : known.get(0));
  }

  /** Whether all hosts have the same ingress class. */
  public boolean uniform() {
    return classes.ofHosts().size() == 1;
  }

  /** Leaves out each case that a less specific one already gets right. */
  private List<Case> cases(@Nullable PortRef port) {
    List<Case> cases = new ArrayList<>();
    IngressClassPairs.Pair plain = classes.of(port, null, null);
    for (String mac : IngressClassPairs.orNone(classes.macs())) {
      IngressClassPairs.Pair ofMac = classes.of(port, mac, null);
      for (Integer vlan : IngressClassPairs.orNone(classes.vlans())) {
        IngressClassPairs.Pair start = classes.of(port, mac, vlan);
        IngressClassPairs.Pair otherwise =
            mac == null || vlan == null
                ? plain
                : ofMac.equals(plain) ? classes.of(port, null, vlan) : ofMac;
        if ((mac == null && vlan == null) || !start.equals(otherwise)) {
          cases.add(new Case(mac, vlan, start));
        }
      }
    }
    return cases;
  }
}
