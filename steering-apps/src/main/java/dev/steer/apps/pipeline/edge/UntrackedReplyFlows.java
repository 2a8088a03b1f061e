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
import static dev.steer.apps.pipeline.spec.Registers.AMBIGUOUS;
import static dev.steer.apps.pipeline.spec.Registers.ENDING;
import static dev.steer.apps.pipeline.spec.Registers.HOST_KNOWN;
import static dev.steer.apps.pipeline.spec.Registers.IS_HOP;
import static dev.steer.apps.pipeline.spec.Registers.MAY_BE_REPLY;
import static dev.steer.apps.pipeline.spec.Registers.NEW_CLASS_IS_BOX;
import static dev.steer.apps.pipeline.spec.Registers.OTHER_WAY;
import static dev.steer.apps.pipeline.spec.Registers.OWN_TYPES;
import static dev.steer.apps.pipeline.spec.Registers.PAUSED;
import static dev.steer.apps.pipeline.spec.Registers.POLICY;
import static dev.steer.apps.pipeline.spec.Registers.POSSIBLE_REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_STEP;
import static dev.steer.apps.pipeline.spec.Registers.REPLY_TYPES;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.THIS_WAY;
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

  /** The bit of all the types that have none of their own. No chain counts as crossing it. */
  private static final int OTHER_TYPES = REPLY_TYPES.bits() - 1;

  private static final Slice RECEIVER_MAC = Field.ETH_DST.all();
  private static final Action GO_ON = run(Table.NEEDS_SENDER_ENTRY);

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
              long ofReplies = bits(step.replies().stream(), types);
              if ((crossed | ofReplies) != 0 && !(step.ending() instanceof Step.Return)) {
                out.entry(Table.LOAD_STEP_TYPES, is(STEP, id))
                    .then(load(OWN_TYPES, crossed), load(REPLY_TYPES, ofReplies));
              }
            });
    out.defaults(Table.LOAD_STEP_TYPES).otherwise(load(OWN_TYPES, 0), load(REPLY_TYPES, 0));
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
            push(THIS_WAY.generation()),
            run(Table.LOAD_STEP_TYPES),
            run(Table.CLASS_BY_MAC),
            run(Table.SWAP_ADDRESSES),
            run(Table.CLASSIFY_REVERSED),
            run(Table.TRY_EACH_OPENER),
            run(Table.SWAP_ADDRESSES),
            pop(THIS_WAY.generation()),
            pop(POLICY),
            pop(STEP),
            load(REPLY_TYPES, 0),
            run(Table.LOAD_STEP),
            run(Table.APPLY_POSSIBLE_REPLY));
    // An untracked chain must work where a port sees one direction only, so it needs no entry.
    admitted
        .when(either(MULTICAST, is(ENDING, Ending.DROP), all(set(IS_HOP), unset(TRACKED))))
        .then(GO_ON);
    // This gets an entry anyway, and swapping its ports would cost a cached flow a connection.
    admitted.when(SYN, set(TRACKED)).then(GO_ON);
    admitted.when(either(all(IP, TCP), ICMP_REPLY), is(THIS_WAY.age(), Age.EMPTY)).then(examine);
    admitted.when(either(all(IP, TCP), all(ICMP, WHOLE))).then(GO_ON);
    admitted.when(BY_DEFAULT).then(examine);

    asReply(out);
    otherOpeners(out, program.ingressClasses());

    Cases suspect = out.cases(Table.APPLY_POSSIBLE_REPLY);
    suspect.when(unset(MAY_BE_REPLY)).then(GO_ON);
    suspect.when(FRAGMENT).then(run(Table.PUNT_FRAGMENT));
    suspect.when(SYN).then(load(THIS_WAY.expected(), false), run(Table.COMMIT_AT_SENDER));
    suspect.when(either(WHOLE_TCP, ICMP_REPLY)).drop(DropReason.NO_CONNECTION);
    suspect.otherwise(move(POSSIBLE_REPLY_STEP, STEP), run(Table.LOAD_STEP), GO_ON);
  }

  private static void asReply(FlowBuilder out) {
    out.cases(Table.CLASSIFY_REVERSED)
        .otherwise(
            run(Table.SELECT_VERSION),
            run(Table.LOAD_STEP),
            push(OWN_TYPES),
            run(Table.LOAD_STEP_TYPES),
            pop(OWN_TYPES),
            run(Table.CHECK_MISSED_TYPES));
    Condition lacking =
        either(
            IntStream.range(0, REPLY_TYPES.bits())
                .mapToObj(
                    bit ->
                        all(
                            set(REPLY_TYPES.field().slice(bit, 1)),
                            unset(OWN_TYPES.field().slice(bit, 1))))
                .toArray(Condition[]::new));
    Cases ofReplies = out.cases(Table.CHECK_MISSED_TYPES);
    ofReplies.when(either(is(STEP, UNDECIDED), is(STEP, PAUSED))).then(run(Table.SAVE_REPLY_STEP));
    ofReplies.when(lacking).then(move(REPLY_STEP, STEP), run(Table.SAVE_REPLY_STEP));

    Cases way = out.cases(Table.SAVE_REPLY_STEP);
    way.when(unset(MAY_BE_REPLY)).then(load(MAY_BE_REPLY, true), move(STEP, POSSIBLE_REPLY_STEP));
    way.when(differ(STEP, POSSIBLE_REPLY_STEP)).then(load(POSSIBLE_REPLY_STEP, AMBIGUOUS));
  }

  /**
   * Any host may be behind an unknown MAC or a router's. {@code BoxEndpointFlows} lists the
   * exceptions.
   */
  private static void otherOpeners(FlowBuilder out, IngressClassPairs classes) {
    Collection<IngressClassPairs.Pair> hosts =
        classes.ofHosts().size() <= MOST_OPENERS ? classes.ofHosts() : Set.of(classes.elsewhere());
    Cases cases = out.defaults(Table.TRY_EACH_OPENER);
    cases.when(set(HOST_KNOWN), unset(NEW_CLASS_IS_BOX)).stop();
    cases
        .when()
        .then(
            hosts.stream()
                .sorted(
                    Comparator.comparingInt(IngressClassPairs.Pair::old)
                        .thenComparingInt(IngressClassPairs.Pair::current))
                .flatMap(start -> Stream.of(start.load(), run(Table.CLASSIFY_REVERSED)))
                .toList());
  }

  /**
   * Adds to {@code atReceiver} the cases of a suspect at its receiver's port, which may have no
   * entry either. It is delivered there if the default allows it anyway.
   */
  static void deliver(FlowBuilder out, Cases atReceiver) {
    Condition unrecorded = all(is(ENDING, Ending.RETURN), is(OTHER_WAY.age(), Age.EMPTY));
    atReceiver
        .when(unrecorded, either(set(IS_HOP), CT_INVALID, CT_RELATED, all(IP, TCP), ICMP))
        .drop(DropReason.NO_CONNECTION);
    atReceiver
        .when(unrecorded)
        .then(
            push(RECEIVER_MAC),
            move(Field.ETH_SRC.all(), RECEIVER_MAC),
            run(Table.CLASS_BY_MAC),
            run(Table.SENDER_BEHIND_ROUTER),
            pop(RECEIVER_MAC),
            run(Table.SELECT_VERSION),
            run(Table.LOAD_STEP),
            run(Table.CHECK_DEFAULT_ALLOWS));
    out.cases(Table.SENDER_BEHIND_ROUTER)
        .when(set(NEW_CLASS_IS_BOX))
        .then(load(RECEIVER_MAC, 0), run(Table.CLASS_BY_MAC));
    Cases allowed = out.cases(Table.CHECK_DEFAULT_ALLOWS);
    allowed.when(set(HOST_KNOWN), BY_DEFAULT, is(ENDING, Ending.DELIVER)).then(run(Table.OUTPUT));
    allowed.when().drop(DropReason.NO_CONNECTION);
  }
}
