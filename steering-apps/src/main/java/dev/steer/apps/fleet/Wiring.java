package dev.steer.apps.fleet;

import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Tagging;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How frames are handed to an instance and what it does to them: its type's settings and its own.
 */
public record Wiring(
    BoxType.Attach attach,
    BoxType.Context context,
    List<BoxType.Rewrite> rewrites,
    List<Integer> vlans,
    @Nullable String mac,
    @Nullable String ip,
    boolean marks,
    Tagging.Field tagField) {
  static Wiring of(BoxType type, Middlebox box) {
    return new Wiring(
        type.attach(),
        type.context(),
        type.rewrites().stream().distinct().sorted().toList(),
        box.vlans().stream().distinct().sorted().toList(),
        box.mac(),
        box.ip(),
        !type.marks().isEmpty(),
        type.tags().in());
  }

  public static long parseMac(String text) {
    return Long.parseLong(text.replace(":", ""), 16);
  }

  public boolean routed() {
    return attach == BoxType.Attach.ROUTED;
  }

  /** Whether it passes frames on without being addressed. */
  public boolean transparent() {
    return attach == BoxType.Attach.TRANSPARENT;
  }

  /** Whether frames cross it with the rest of their path in their MACs. */
  public boolean carriesPath() {
    return context == BoxType.Context.MAC;
  }

  public boolean usesFlowTags() {
    return context == BoxType.Context.FLOWTAGS;
  }

  /** Routed boxes on one port are told apart by the MACs that they are registered with. */
  public boolean canShareWith(Wiring other) {
    return routed() && other.routed() && mac != null && other.mac != null && !mac.equals(other.mac);
  }

  /** Whether frames cross it with a label or tag in this field. */
  public boolean carries(Tagging.Field field) {
    return switch (context) {
      case FLOWTAGS -> field == tagField;
      case VLAN -> field == Tagging.Field.VLAN;
      case DSCP -> field == Tagging.Field.DSCP;
      default -> false;
    };
  }

  /** Whether the way on depends on a field of the IP header, which no host may choose. */
  public boolean trustsHeader() {
    return marks || context == BoxType.Context.DSCP || context == BoxType.Context.FLOWTAGS;
  }

  /** The values that its labels must take, or none if any will do. */
  public List<Integer> codes() {
    return context == BoxType.Context.DSCP ? IntStream.range(1, 64).boxed().toList() : vlans;
  }

  /** The part that cannot change while frames are inside the box. */
  String key() {
    return attach.name()
        + " "
        + context.name()
        + " "
        + rewrites.stream().map(Enum::name).toList()
        + " "
        + vlans
        + (marks ? " marks" : "")
        + (context == BoxType.Context.FLOWTAGS ? " " + tagField : "");
  }
}
