package dev.steer.core.simulation;

import com.google.common.collect.Sets;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Slice;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An imaginary frame, with the metadata that it has inside a switch. Absent fields are zero. */
public final class SimulatedFrame {
  private static final Set<Field> HEADERS =
      Sets.union(EnumSet.range(Field.ETH_SRC, Field.NSH_SI), EnumSet.of(Field.NSH_C1));
  private static final int TAG_PRESENT = 0x1000;

  private final Map<Field, BigInteger> fields = new EnumMap<>(Field.class);
  private final Deque<BigInteger> stack = new ArrayDeque<>();
  private final Deque<Long> innerTags = new ArrayDeque<>();
  private @Nullable SimulatedFrame wrapped;
  private boolean hasEthernet = true;

  /** The frame as it is on a cable, without metadata. */
  public SimulatedFrame onWire() {
    SimulatedFrame frame = copy();
    frame.fields.keySet().retainAll(HEADERS);
    frame.stack.clear();
    return frame;
  }

  public long get(Field field) {
    return wide(field).longValue();
  }

  public SimulatedFrame set(Field field, long value) {
    return set(field, 0, value);
  }

  public SimulatedFrame set(Field field, long hi, long lo) {
    fields.put(field, unsigned(hi).shiftLeft(Long.SIZE).or(unsigned(lo)));
    return this;
  }

  /** Exchanges the values of two fields. */
  public SimulatedFrame swap(Field a, Field b) {
    BigInteger first = wide(a);
    fields.put(a, wide(b));
    fields.put(b, first);
    return this;
  }

  SimulatedFrame copy() {
    SimulatedFrame frame = new SimulatedFrame();
    frame.fields.putAll(fields);
    frame.stack.addAll(stack);
    frame.innerTags.addAll(innerTags);
    frame.wrapped = wrapped;
    frame.hasEthernet = hasEthernet;
    return frame;
  }

  BigInteger wide(Field field) {
    return fields.getOrDefault(field, BigInteger.ZERO);
  }

  BigInteger read(Slice slice) {
    return wide(slice.field()).and(mask(slice)).shiftRight(slice.offset());
  }

  void write(Slice slice, BigInteger value) {
    BigInteger bits = value.shiftLeft(slice.offset()).and(mask(slice));
    fields.put(slice.field(), wide(slice.field()).andNot(mask(slice)).or(bits));
  }

  void write(Slice slice, long value) {
    write(slice, unsigned(value));
  }

  boolean matches(Match match) {
    for (Match.Term term : match.terms()) {
      BigInteger value = wide(term.field());
      if ((value.longValue() & term.maskLo()) != term.lo()
          || term.maskHi() != 0
              && (value.shiftRight(Long.SIZE).longValue() & term.maskHi()) != term.hi()) {
        return false;
      }
    }
    return true;
  }

  void push(Slice slice) {
    stack.push(read(slice));
  }

  void pop(Slice slice) {
    write(slice, stack.pop());
  }

  void pushVlan() {
    innerTags.push(get(Field.VLAN_TCI));
    set(Field.VLAN_TCI, get(Field.VLAN_TCI) | TAG_PRESENT);
  }

  void popVlan() {
    set(Field.VLAN_TCI, innerTags.isEmpty() ? 0 : innerTags.pop());
  }

  void encapNsh() {
    wrapped = onWire();
    fields.keySet().removeAll(HEADERS);
    set(Field.ETH_TYPE, 0x894f).set(Field.NSH_NP, 3).set(Field.NSH_SI, 255);
    hasEthernet = false;
  }

  void encapEthernet() {
    hasEthernet = true;
  }

  void decap() {
    if (!hasEthernet) {
      SimulatedFrame inner = Objects.requireNonNull(wrapped);
      fields.keySet().removeAll(HEADERS);
      fields.putAll(inner.fields);
      wrapped = inner.wrapped;
    }
    hasEthernet = !hasEthernet;
  }

  private static BigInteger mask(Slice slice) {
    return BigInteger.ONE
        .shiftLeft(slice.bits())
        .subtract(BigInteger.ONE)
        .shiftLeft(slice.offset());
  }

  private static BigInteger unsigned(long value) {
    BigInteger low = BigInteger.valueOf(value & Long.MAX_VALUE);
    return value < 0 ? low.setBit(Long.SIZE - 1) : low;
  }
}
