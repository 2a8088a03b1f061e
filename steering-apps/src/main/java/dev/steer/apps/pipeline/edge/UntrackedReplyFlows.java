package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Condition.BY_DEFAULT;
import static dev.steer.apps.pipeline.dsl.Condition.CT_INVALID;
import static dev.steer.apps.pipeline.dsl.Condition.CT_RELATED;
import static dev.steer.apps.pipeline.dsl.Condition.FRAGMENT;
import static dev.steer.apps.pipeline.dsl.Condition.ICMP;
import static dev.steer.apps.pipeline.dsl.Condition.ICMP_REPLY;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.MULTICAST;
import static dev.steer.apps.pipeline.dsl.Condition.SYN;
import static dev.steer.apps.pipeline.dsl.Condition.TCP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE_TCP;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.differ;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.set;
import static dev.steer.apps.pipeline.dsl.Condition.unset;
import static dev.steer.apps.pipeline.spec.Registers.ANSWER;
import static dev.steer.apps.pipeline.spec.Registers.CONTESTED;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HELD;
import static dev.steer.apps.pipeline.spec.Registers.HOP;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.MISTAKABLE;
import static dev.steer.apps.pipeline.spec.Registers.PAUSED;
import static dev.steer.apps.pipeline.spec.Registers.PEER;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.START_NEW_IS_BOX;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.TRACKED;
import static dev.steer.apps.pipeline.spec.Registers.UNDECIDED;

import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.input.IngressClassPairs;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.Age;
import dev.steer.apps.pipeline.spec.Registers.Ending;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Slice;
import dev.steer.policy.table.Step;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Keeps a reply on its chain when its conntrack entry was evicted, expired or lost. Such a frame
 * looks like traffic of its own, so it is also classified the other way round, as from its
 * receiver. If that gives replies a type of box that its own chain lacks, it is a suspect.
 *
 * <p>TCP and ping show who opens, so a suspect that does not open is dropped. Other protocols do
 * not. There a suspect that only the default allows takes the replies' chain, and one that a policy
 * names follows that policy, of which the compiler warns.
 */
public final class UntrackedReplyFlows {
  /** Each costs about ten of the 4,096 lookups that Open vSwitch allows a frame. */
  private static final int MOST_OPENERS = 64;

  // A bit for each type, in registers that only a box's exit otherwise uses.
  private static final Slice OWED = Field.REG12.all();
  private static final Slice CROSSED = Field.REG13.all();

  /** The bit of all the types that have none of their own. No chain counts as crossing it. */
  private static final int OTHER_TYPES = OWED.bits() - 1;

  /** The step that a suspect would have as a reply. */
  private static final Slice WAY_BACK = Field.REG15.slice(0, STEP.bits());

  private static final Slice RECEIVER_MAC = Field.ETH_DST.all();
  private static final Action NOTE = run(Table.NOTE);

  private UntrackedReplyFlows() {}

  /** The types that each first step crosses, and those that its replies do. */
  public static void types(FlowBuilder out, PolicyProgram program) {
    if (!program.repliesCrossBoxes()) {
      return;
    }
    List<String> types = program.pools().stream().map(Step.Pool::type).distinct().sorted().toList();
    program
        .steps()
        .forEach(
            (step, id) -> {
              long crossed = bits(Stream.of(step), types) & ~(1L << OTHER_TYPES);
              long owed = bits(step.replies().stream(), types);
              if ((crossed | owed) != 0 && !(step.ending() instanceof Step.Return)) {
                out.entry(Table.STEP_TYPES, is(STEP, id))
                    .then(load(CROSSED, crossed), load(OWED, owed));
              }
            });
    out.defaults(Table.STEP_TYPES).otherwise(load(CROSSED, 0), load(OWED, 0));
  }

  private static long bits(Stream<Step> steps, List<String> types) {
    return steps
        .flatMap(step -> step.possibleHops().stream())
        .mapToInt(hop -> Collections.binarySearch(types, hop.pool().type()))
        .mapToLong(index -> 1L << Math.min(index, OTHER_TYPES))
        .reduce(0, (a, b) -> a | b);
  }

  /** Adds to {@code admitted} the cases of the frames that may be replies. */
  static void write(FlowBuilder out, Cases admitted, PolicyProgram program) {
    List<Action> examine =
        List.of(
            push(STEP),
            push(POLICY),
            push(HELD.generation()),
            run(Table.STEP_TYPES),
            run(Table.HOST_INFO),
            run(Table.SWAP),
            run(Table.AS_REPLY),
            run(Table.OTHER_OPENERS),
            run(Table.SWAP),
            pop(HELD.generation()),
            pop(POLICY),
            pop(STEP),
            load(OWED, 0),
            run(Table.STEP_INFO),
            run(Table.SUSPECT));
    // An untracked chain must work where a port sees one direction only, so it needs no entry.
    admitted
        .when(either(MULTICAST, is(ENDING, Ending.DROP), all(set(HOP), unset(TRACKED))))
        .then(NOTE);
    // This is recorded anyway, and swapping its ports would cost a cached flow a connection.
    admitted.when(SYN, set(TRACKED)).then(NOTE);
    admitted.when(either(all(IP, TCP), ICMP_REPLY), is(HELD.age(), Age.EMPTY)).then(examine);
    admitted.when(either(all(IP, TCP), all(ICMP, WHOLE))).then(NOTE);
    admitted.when(BY_DEFAULT).then(examine);

    asReply(out);
    otherOpeners(out, program.starts());

    Cases suspect = out.cases(Table.SUSPECT);
    suspect.when(unset(MISTAKABLE)).then(NOTE);
    suspect.when(FRAGMENT).then(run(Table.PUNT));
    suspect.when(SYN).then(load(HELD.granted(), false), run(Table.REMEMBER));
    suspect.when(either(WHOLE_TCP, ICMP_REPLY)).drop(DropReason.NO_CONNECTION);
    suspect.otherwise(move(WAY_BACK, STEP), run(Table.STEP_INFO), NOTE);
  }

  private static void asReply(FlowBuilder out) {
    out.cases(Table.AS_REPLY)
        .otherwise(
            run(Table.DECIDE),
            run(Table.STEP_INFO),
            push(CROSSED),
            run(Table.STEP_TYPES),
            pop(CROSSED),
            run(Table.OWED));
    Condition lacking =
        either(
            IntStream.range(0, OWED.bits())
                .mapToObj(
                    bit ->
                        all(set(OWED.field().slice(bit, 1)), unset(CROSSED.field().slice(bit, 1))))
                .toArray(Condition[]::new));
    Cases owed = out.cases(Table.OWED);
    owed.when(either(is(STEP, UNDECIDED), is(STEP, PAUSED))).then(run(Table.WAY_BACK));
    owed.when(lacking).then(move(ANSWER, STEP), run(Table.WAY_BACK));

    Cases way = out.cases(Table.WAY_BACK);
    way.when(unset(MISTAKABLE)).then(load(MISTAKABLE, true), move(STEP, WAY_BACK));
    way.when(differ(STEP, WAY_BACK)).then(load(WAY_BACK, CONTESTED));
  }

  /**
   * Any host may be behind an unknown MAC or a router's. {@code BoxEndpointFlows} lists the
   * exceptions.
   */
  private static void otherOpeners(FlowBuilder out, IngressClassPairs starts) {
    Collection<IngressClassPairs.Pair> hosts =
        starts.ofHosts().size() <= MOST_OPENERS ? starts.ofHosts() : Set.of(starts.elsewhere());
    Cases cases = out.defaults(Table.OTHER_OPENERS);
    cases.when(set(HOST_KNOWN), unset(START_NEW_IS_BOX)).stop();
    cases
        .when()
        .then(
            hosts.stream()
                .sorted(
                    Comparator.comparingInt(IngressClassPairs.Pair::old)
                        .thenComparingInt(IngressClassPairs.Pair::current))
                .flatMap(start -> Stream.of(start.load(), run(Table.AS_REPLY)))
                .toList());
  }

  /**
   * Adds to {@code grant} the cases of a suspect at its receiver's port, which may have no entry
   * either. It is delivered there if the default allows it anyway.
   */
  static void deliver(FlowBuilder out, Cases grant) {
    Condition unrecorded = all(is(ENDING, Ending.RETURN), is(PEER.age(), Age.EMPTY));
    grant
        .when(unrecorded, either(set(HOP), CT_INVALID, CT_RELATED, all(IP, TCP), ICMP))
        .drop(DropReason.NO_CONNECTION);
    grant
        .when(unrecorded)
        .then(
            push(RECEIVER_MAC),
            move(Field.ETH_SRC.all(), RECEIVER_MAC),
            run(Table.HOST_INFO),
            run(Table.BEHIND_ROUTER),
            pop(RECEIVER_MAC),
            run(Table.DECIDE),
            run(Table.STEP_INFO),
            run(Table.ALLOWED_ANYWAY));
    out.cases(Table.BEHIND_ROUTER)
        .when(set(START_NEW_IS_BOX))
        .then(load(RECEIVER_MAC, 0), run(Table.HOST_INFO));
    Cases allowed = out.cases(Table.ALLOWED_ANYWAY);
    allowed.when(set(HOST_KNOWN), BY_DEFAULT, is(ENDING, Ending.DELIVER)).then(run(Table.LET_OUT));
    allowed.when().drop(DropReason.NO_CONNECTION);
  }
}
