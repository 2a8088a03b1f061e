package dev.steer.apps.pipeline.conntrack;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.dsl.Condition.CT_NEW;
import static dev.steer.apps.pipeline.dsl.Condition.CT_REPLY;
import static dev.steer.apps.pipeline.dsl.Condition.CT_TRACKED;
import static dev.steer.apps.pipeline.dsl.Condition.MIDSTREAM;
import static dev.steer.apps.pipeline.dsl.Condition.SYN;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.COMMITTED;
import static dev.steer.apps.pipeline.spec.Registers.TCP_REPAIR;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/**
 * Replaces the conntrack entry of a TCP connection whose handshake conntrack cannot follow, and
 * keeps its label and mark. This happens between a lookup and the tables that read its result.
 */
final class TcpEntryFlows {

  private static final Slice SAVED_MARK = Field.REG8.all();
  private static final Condition BLANK = all(is(Field.CT_LABEL, 0), is(Field.CT_MARK, 0));

  private enum Progress {
    LOOKED_UP,
    FORCED,
    REVERSED,
    DONE
  }

  /**
   * Some bits of the label, the register that keeps them, and their place in the other direction's
   * half.
   */
  private record Part(int offset, int bits, Field register, int opposite) {
    Slice saved() {
      return register.slice(0, bits);
    }
  }

  private static final List<Part> LABEL =
      List.of(
          new Part(0, 32, Field.REG2, CtLabelLayout.SLOT_BITS),
          new Part(32, 8, Field.REG3, CtLabelLayout.SLOT_BITS + 32),
          new Part(CtLabelLayout.SLOT_BITS, 32, Field.REG4, 0),
          new Part(CtLabelLayout.SLOT_BITS + 32, 8, Field.REG5, 32),
          new Part(80, 32, Field.REG6, 80),
          new Part(112, 16, Field.REG7, 112));

  private TcpEntryFlows() {}

  /** Adds its cases to those that follow conntrack. {@code proceed} reads the result. */
  static void write(Cases resume, List<Action> proceed) {
    simultaneousOpen(resume, proceed);
    oneWay(resume);
  }

  /**
   * Userspace conntrack reports a SYN that answers a SYN as if it were the first again, and calls
   * all that follows invalid. A forced commit leaves the entry alone if it really is the first, and
   * otherwise makes a blank one in the new direction, which the other end's SYN-ACK then fits.
   */
  private static void simultaneousOpen(Cases resume, List<Action> proceed) {
    Condition first = all(at(Progress.LOOKED_UP), SYN, CT_NEW);
    resume.when(first, BLANK).then(proceed);
    resume.when(first).then(sequence(save(), load(TCP_REPAIR, Progress.FORCED), force(List.of())));
    resume
        .when(at(Progress.FORCED), SYN, BLANK)
        .then(load(TCP_REPAIR, Progress.DONE), force(restore(Part::opposite)));
  }

  /**
   * Where the kernel has seen a SYN and no SYN-ACK, it calls the sender's other segments invalid
   * and hides their entry. It does accept one that is turned round, which shows the label. Forcing
   * the entry round and back then makes one that picks the stream up, and checks no windows.
   */
  private static void oneWay(Cases resume) {
    Action swap = run(Table.SWAP_ADDRESSES);
    Action lookUp = new Action.Ct(ZONE, Table.CT_RETURN.id(), false, false, List.of());
    Action done = load(TCP_REPAIR, Progress.DONE);
    resume
        .when(at(Progress.LOOKED_UP), MIDSTREAM, CT_INVALID, BLANK)
        .then(swap, load(TCP_REPAIR, Progress.REVERSED), lookUp);
    Condition reversed = all(at(Progress.REVERSED), MIDSTREAM);
    resume
        .when(reversed, CT_REPLY)
        .then(
            sequence(save(), ConntrackFlows.TURN_ROUND, swap, done, force(restore(Part::offset))));
    resume.when(reversed).then(swap, done, lookUp);
  }

  private static Condition at(Progress progress) {
    return all(CT_TRACKED, unset(COMMITTED), is(TCP_REPAIR, progress));
  }

  private static List<Action> save() {
    return Stream.concat(
            LABEL.stream()
                .map(part -> move(Field.CT_LABEL.slice(part.offset, part.bits), part.saved())),
            Stream.of(move(Field.CT_MARK.all(), SAVED_MARK)))
        .toList();
  }

  private static List<Action> restore(ToIntFunction<Part> place) {
    return Stream.concat(
            LABEL.stream()
                .map(
                    part ->
                        move(
                            part.saved(), Field.CT_LABEL.slice(place.applyAsInt(part), part.bits))),
            Stream.of(move(SAVED_MARK, Field.CT_MARK.all())))
        .toList();
  }

  private static Action force(List<Action> changes) {
    return new Action.Ct(ZONE, Table.CT_RETURN.id(), true, true, changes);
  }
}
