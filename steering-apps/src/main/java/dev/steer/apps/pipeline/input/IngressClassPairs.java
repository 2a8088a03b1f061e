package dev.steer.apps.pipeline.input;

import static dev.steer.apps.pipeline.spec.Registers.CLASS_IS_BOX;
import static dev.steer.apps.pipeline.spec.Registers.NEW_CLASS;
import static dev.steer.apps.pipeline.spec.Registers.OLD_CLASS;

import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.dsl.Actions;
import dev.steer.core.flow.Action;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The ingress classes, each as the old version and the new number it. A class is a set of senders
 * that no policy tells apart.
 */
public final class IngressClassPairs {
  private static final int BOX = 1 << CLASS_IS_BOX.offset();

  private final RuleTable old;
  private final RuleTable current;
  private final DeploymentIds numbers;
  private final Set<PortRef> ports = new LinkedHashSet<>();
  private final Set<String> macs = new TreeSet<>();
  private final Set<Integer> vlans = new TreeSet<>();
  private final Set<Pair> ofHosts = new HashSet<>();
  private final Set<Pair> all = new HashSet<>();

  /** The numbers of one source's classes under the two versions. */
  public record Pair(int old, int current) {
    public Action load() {
      return Actions.load(OLD_CLASS.field().all(), (long) current << NEW_CLASS.offset() | old);
    }
  }

  public IngressClassPairs(RuleTable old, RuleTable current, DeploymentIds numbers) {
    this.old = old;
    this.current = current;
    this.numbers = numbers;
    for (RuleTable table : List.of(old, current)) {
      ports.addAll(table.namedPorts());
      macs.addAll(table.namedMacs());
      vlans.addAll(table.namedVlans());
      table.ingressClasses().stream()
          .map(IngressClass::type)
          .filter(Objects::nonNull)
          .forEach(type -> all.add(ofType(type)));
    }
    for (PortRef port : orNone(ports)) {
      for (String mac : orNone(macs)) {
        for (Integer vlan : orNone(vlans)) {
          ofHosts.add(of(port, mac, vlan));
        }
      }
    }
    all.addAll(ofHosts);
  }

  /** Null, which stands for whatever no policy names, and then the named. */
  public static <T> List<@Nullable T> orNone(Collection<T> named) {
    List<@Nullable T> each = new ArrayList<>(named);
    each.add(0, null);
    return each;
  }

  public int id(IngressClass start) {
    return id(start, numbers);
  }

  public static int id(IngressClass start, DeploymentIds numbers) {
    return numbers.of(start) | (start.type() == null ? 0 : BOX);
  }

  Pair of(@Nullable PortRef port, @Nullable String mac, @Nullable Integer vlan) {
    FrameSource source = new FrameSource(port, mac, vlan);
    return new Pair(id(old.ingressClassOf(source)), id(current.ingressClassOf(source)));
  }

  /**
   * The ingress class of what a type's boxes originate. Only the default applies to one with no
   * policy.
   */
  public Pair ofType(String type) {
    return new Pair(ofType(old, type), ofType(current, type));
  }

  private int ofType(RuleTable table, String type) {
    IngressClass start = table.ingressClassOfType(type);
    return start == null ? BOX : id(start);
  }

  public boolean names(String type) {
    return old.ingressClassOfType(type) != null || current.ingressClassOfType(type) != null;
  }

  public Pair elsewhere() {
    return of(null, null, null);
  }

  Set<PortRef> ports() {
    return ports;
  }

  Set<String> macs() {
    return macs;
  }

  public Set<Integer> vlans() {
    return vlans;
  }

  public Set<Pair> ofHosts() {
    return ofHosts;
  }

  public Set<Pair> all() {
    return all;
  }
}
