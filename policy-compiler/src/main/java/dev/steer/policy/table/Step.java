package dev.steer.policy.table;

import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Tagging;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is left of a frame's chain. Steps are values, so traffic with the same remainder shares one
 * label and one set of rules whichever policy it came from.
 */
public sealed interface Step {
  /** Discards the frame. */
  Step DROP = new Drop();

  /** The steps that can come right after this one in the same direction. */
  default List<Step> successors() {
    return List.of();
  }

  /** This step, or past a fork the one for a frame with no context. */
  default Step plain() {
    return this;
  }

  /** The hops that are still to be crossed if no box reports a context, in order. */
  default List<Hop> hops() {
    List<Hop> hops = new ArrayList<>();
    for (Step step = plain(); step instanceof Hop hop; step = hop.next().plain()) {
      hops.add(hop);
    }
    return hops;
  }

  /** The step that follows the last of those hops. */
  default Step ending() {
    return plain() instanceof Hop hop ? hop.next().ending() : plain();
  }

  /** The first step of the replies, if that chain opens a tracked connection. */
  default Optional<Step> firstReply() {
    return ending() instanceof Open open ? Optional.of(open.reply()) : Optional.empty();
  }

  /** This step and all that can follow it in the same direction, on any branch. */
  default List<Step> ahead() {
    List<Step> steps = new ArrayList<>();
    Step last = this;
    for (; last instanceof Hop hop; last = hop.next()) {
      steps.add(hop);
    }
    steps.add(last);
    last.successors().stream().flatMap(s -> s.ahead().stream()).distinct().forEach(steps::add);
    return steps;
  }

  /** The hops that may still be crossed, on any branch. */
  default List<Hop> possibleHops() {
    return ahead().stream().filter(Hop.class::isInstance).map(Hop.class::cast).toList();
  }

  /** The first steps of the tracked replies: one for each way that they may have to retrace. */
  default List<Step> replies() {
    return ahead().stream().filter(Open.class::isInstance).map(s -> ((Open) s).reply()).toList();
  }

  /** The hops that may still be crossed, then those of the tracked replies. */
  default List<Hop> allHops() {
    List<Hop> hops = new ArrayList<>(possibleHops());
    replies().stream()
        .flatMap(reply -> reply.possibleHops().stream())
        .distinct()
        .forEach(hops::add);
    return hops;
  }

  /** The type in whose box this chain ends if no box reports a context. */
  default Optional<String> terminal() {
    return hops().stream().map(Hop::pool).filter(Pool::terminal).map(Pool::type).findFirst();
  }

  /** The types in whose boxes it may end, on any branch. */
  default List<String> terminals() {
    return possibleHops().stream()
        .map(Hop::pool)
        .filter(Pool::terminal)
        .map(Pool::type)
        .distinct()
        .toList();
  }

  /**
   * What the steps of one branching chain have in common, if its replies retrace the branch that
   * was taken; else empty. A connection may pass between such steps from one frame to the next.
   */
  default String family() {
    Step ending = firstReply().orElse(this).ending();
    return ending instanceof Return last ? last.family() : "";
  }

  /**
   * The plain pools at which the step depends on the branch, so that only a conntrack entry can
   * tell it.
   */
  default List<Pool> variedPools() {
    Set<Entrance> seen = new HashSet<>();
    return (family().isEmpty() ? List.<Hop>of() : allHops())
        .stream()
            .filter(
                hop -> !hop.pool().labelled() && !seen.add(new Entrance(hop.pool(), hop.side())))
            .map(Hop::pool)
            .distinct()
            .toList();
  }

  /** Whether a frame on this step carries its sender's number to a FlowTags box further on. */
  default boolean carriesSender() {
    return this instanceof Fork fork && fork.tagField() != null
        ? fork.rewritten()
        : successors().stream().anyMatch(Step::carriesSender);
  }

  /** Whether any switch remembers connections that take this step. */
  default boolean tracked() {
    return plain() instanceof Hop hop
        ? hop.tracking() != Tracking.NONE
        : plain() instanceof Open || plain() instanceof Return;
  }

  /** Such as "fw > ids > deliver", or "light > (alarm: heavy > deliver; else deliver)". */
  default String describe() {
    if (this instanceof Hop hop) {
      return hop.pool().type() + " > " + hop.next().describe();
    }
    if (this instanceof Fork fork) {
      StringBuilder text = new StringBuilder();
      fork.branches()
          .forEach(
              (context, step) ->
                  text.append(
                      step.equals(fork.plain()) ? "" : context + ": " + step.describe() + "; "));
      String plain = fork.plain().describe();
      return text.isEmpty() ? plain : "(" + text + "else " + plain + ")";
    }
    return this instanceof Drop ? "drop" : "deliver";
  }

  /** The port by which a frame enters a box. It leaves by the other. */
  enum Side {
    IN,
    OUT
  }

  /** How much of a connection the switches at a hop see and remember. */
  enum Tracking {
    /** Nothing is remembered. */
    NONE,
    /** The connection is remembered, but its replies do not come this way. */
    ONE_WAY,
    /** The connection is remembered and both of its directions cross this hop. */
    BOTH_WAYS
  }

  /**
   * The interchangeable instances that serve a hop.
   *
   * @param pass how often the chain has crossed this type before; 0 unless the role is plain
   */
  record Pool(String type, int pass, Role role) {
    /** Whether nothing has to be recovered after the box, by conntrack entry or by selector. */
    public boolean labelled() {
      return role != Role.PLAIN;
    }

    public boolean terminal() {
      return role == Role.TERMINAL;
    }
  }

  /** What a type's boxes do to a frame's chain. */
  enum Role {
    /** The frame comes out with its header unchanged and no label. */
    PLAIN,
    /** It comes out with the label that it went in with. */
    LABELLED,
    /** It keeps its label, but not its addresses or ports. */
    REWRITING,
    /** The chain ends in the box, whose port stands in for the receiver's. */
    TERMINAL,
    /** The box gets a copy. */
    TAP;

    public static Role of(BoxType type) {
      if (type.attach() == BoxType.Attach.TAP) {
        return TAP;
      }
      if (type.context() == BoxType.Context.NONE) {
        return type.rewrites().isEmpty() ? PLAIN : TERMINAL;
      }
      return type.rewrites().isEmpty() ? LABELLED : REWRITING;
    }
  }

  /** Crosses one instance of a pool, then goes on with {@code next}. */
  record Hop(Pool pool, Side side, Tracking tracking, Step next) implements Step {
    @Override
    public List<Step> successors() {
      return List.of(next);
    }

    /** The plain pools that see a header of this hop's making. Replies get the original back. */
    public List<Pool> poolsAfterRewrite() {
      return pool.role() == Role.REWRITING && side == Side.IN
          ? next.possibleHops().stream().map(Hop::pool).filter(later -> !later.labelled()).toList()
          : List.of();
    }
  }

  /**
   * Chooses by the context that a box has just given the frame. One that is not listed drops it.
   *
   * @param marks by DSCP, the contexts of a box that marks frames
   * @param tagField where a FlowTags box puts its tag; null for one that marks
   * @param rewritten whether a FlowTags box before this one has changed the frame's header
   * @param plain the step of a frame with no context
   */
  record Fork(
      String type,
      Map<Integer, String> marks,
      Tagging.@Nullable Field tagField,
      boolean rewritten,
      Step plain,
      Map<String, Step> branches)
      implements Step {
    @Override
    public List<Step> successors() {
      return Stream.concat(Stream.of(plain), branches.values().stream()).distinct().toList();
    }
  }

  /** Discards the frame. */
  record Drop() implements Step {}

  /** Delivers the frame and grants nothing to its replies. */
  record Deliver() implements Step {}

  /** Delivers a frame of a tracked connection, whose replies will take {@code reply}. */
  record Open(Step reply) implements Step {}

  /** Delivers a tracked reply, and only at the port that opened the connection. */
  record Return(String family) implements Step {
    public Return() {
      this("");
    }
  }

  /** One side of a pool. */
  record Entrance(Pool pool, Side side) {}
}
