package dev.steer.apps.pipeline.dsl;

import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Short names for the actions that the pipeline is written in. */
public final class Actions {
  /** Lets the frame leave by the port that it came in on. */
  public static final Action FORGET_PORT = load(Field.IN_PORT.all(), Registers.NO_PORT);

  private Actions() {}

  /** Runs a table. As a flow's last action it is a jump. */
  public static Action run(Table table) {
    return new Action.Resubmit(table.id());
  }

  public static Action load(Slice slice, long value) {
    return new Action.Load(slice, value);
  }

  public static Action load(Slice slice, Enum<?> value) {
    return load(slice, value.ordinal());
  }

  public static Action load(Slice flag, boolean value) {
    return load(flag, value ? 1 : 0);
  }

  public static List<Action> zero(Field field) {
    List<Action> loads = new ArrayList<>();
    for (int offset = 0; offset < field.width(); offset += 64) {
      loads.add(load(field.slice(offset, Math.min(64, field.width())), 0));
    }
    return loads;
  }

  public static List<Action> sequence(List<Action> first, Action... rest) {
    return Stream.concat(first.stream(), Stream.of(rest)).toList();
  }

  public static Action move(Slice from, Slice to) {
    return new Action.Move(from, to);
  }

  public static Action push(Slice slice) {
    return new Action.Push(slice);
  }

  public static Action pop(Slice slice) {
    return new Action.Pop(slice);
  }
}
