package dev.steer.policy.model;

import dev.steer.policy.model.Prefix.Family;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A header field that a policy's {@code match} can test. The readers, the writers, validation, the
 * compiler, the interpreter and the flows all learn about a field from here, once it is listed in
 * {@link MatchFields}. See docs/internals/adding-a-match-field.md.
 *
 * @param <T> one entry of the field's list in a document, such as a prefix or a range of ports
 */
public interface MatchField<T> {
  /** The key in {@code match}. */
  String key();

  /** The field's width: up to 31 bits for a number, or the width of an address. */
  int bits(Family family);

  /**
   * Reads one entry, without its leading {@code !}.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  T parse(String text);

  /** The entry as {@link #parse} reads it: an {@code Integer} or a {@code String}. */
  Object written(T entry);

  /** Any total order of entries. Sorting by it makes a rule independent of a list's order. */
  Comparator<T> order();

  /** Whether a packet has a value that the entry names. The interpreter goes by this. */
  boolean matches(T entry, Header packet);

  /** The values that an entry names, in a family that it applies to. The compiler goes by this. */
  List<Interval> values(T entry, Family family);

  /**
   * The OpenFlow (OXM) field that a switch tests, such as {@code TCP_DST}.
   *
   * @param proto one of {@link #protocols}, if the field names any
   */
  String oxmField(Family family, @Nullable Integer proto);

  /** Whether a switch can test some of the bits. If not, a range takes a flow for each value. */
  boolean isMaskable();

  /** Whether the entry says anything about packets of that family. */
  default boolean appliesTo(T entry, Family family) {
    return true;
  }

  /** The IP protocols whose packets have this field; empty if all do. */
  default List<Integer> protocols(Family family) {
    return List.of();
  }

  /** Whether packets of that protocol have this field. */
  default boolean existsIn(Family family, int proto) {
    return protocols(family).isEmpty() || protocols(family).contains(proto);
  }

  /** Whether every fragment of a datagram shows the field. */
  default boolean isInEveryFragment(Family family) {
    return protocols(family).isEmpty();
  }

  /** The field in which a reply carries this one's value. */
  default MatchField<T> inReply() {
    return this;
  }

  /** The value of a traced or example packet that does not give one. */
  default int usualValue(Family family) {
    return 0;
  }

  /** Whether the values are numbers rather than addresses. */
  default boolean isNumber() {
    return bits(Family.IPV6) < Integer.SIZE;
  }
}
