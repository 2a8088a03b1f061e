package dev.steer.policy.table;

import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRef;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Senders that no policy tells apart: some hosts, or the boxes of one type. The same hosts are
 * divided into the same parts whatever else their document names.
 *
 * @param type null for hosts
 * @param parts disjoint; empty for a type and for {@link #ELSEWHERE}
 */
public record IngressClass(@Nullable String type, List<Part> parts) {
  /** The order in which ports are listed. */
  public static final Comparator<PortRef> PORT_ORDER =
      Comparator.comparing(PortRef::switchName).thenComparing(PortRef::port);

  /** Every host that no policy names. */
  public static final IngressClass ELSEWHERE = new IngressClass(null, List.of());

  public IngressClass {
    parts = parts.stream().sorted(Comparator.comparing(Part::key)).toList();
  }

  /** What the boxes of a type originate or have rewritten. */
  public static IngressClass ofType(String type) {
    return new IngressClass(type, List.of());
  }

  /** One of the hosts. */
  public FrameSource example() {
    if (parts.isEmpty()) {
      return new FrameSource(null, null, null);
    }
    Part part = parts.get(0);
    return new FrameSource(part.ports.example(), part.macs.example(), part.vlans.example());
  }

  /** A text that only equal ingress classes share. It is stored, so its form must never change. */
  public String key() {
    return type != null
        ? "\ttype\t" + type
        : parts.stream().map(Part::key).collect(Collectors.joining("\tor\t"));
  }

  @Override
  public String toString() {
    if (type != null) {
      return "type " + Names.quote(type);
    }
    return parts.isEmpty()
        ? example().toString()
        : parts.stream().map(Part::toString).collect(Collectors.joining("; "));
  }

  /** The hosts that have one of the ports, one of the MACs and one of the VLANs. */
  public record Part(Values<PortRef> ports, Values<String> macs, Values<Integer> vlans) {
    private String key() {
      return (ports.except ? "\texcept\t" : "")
          + ports.join("", "\n")
          + (macs.isAll() ? "" : "\tmac\t" + macs.text())
          + (vlans.isAll() ? "" : "\tvlan\t" + vlans.text());
    }

    /** What is asked beyond the port, such as " vlan=10,20". */
    String conditions() {
      return (macs.isAll() ? "" : " mac=" + macs.text())
          + (vlans.isAll() ? "" : " vlan=" + vlans.text());
    }

    @Override
    public String toString() {
      return (ports.isAll() ? "any" : ports.join(ports.except ? "!" : "", ", ")) + conditions();
    }
  }

  /** The listed values, which are sorted, or all except those. */
  public record Values<T>(boolean except, List<T> listed) {
    public Values {
      listed = List.copyOf(listed);
    }

    private boolean isAll() {
      return except && listed.isEmpty();
    }

    private @Nullable T example() {
      return except ? null : listed.get(0);
    }

    private String text() {
      return join(except ? "!" : "", ",");
    }

    private String join(String mark, String separator) {
      return listed.stream().map(value -> mark + value).collect(Collectors.joining(separator));
    }
  }
}
