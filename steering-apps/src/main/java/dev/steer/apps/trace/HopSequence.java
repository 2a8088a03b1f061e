package dev.steer.apps.trace;

import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.TraceView.Outcome;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The hops that a frame crosses in one direction, given what the boxes report.
 *
 * @param ending the step after the last of them
 * @param remarks what was supposed, and what came of it
 */
record HopSequence(List<Call> calls, Step ending, List<String> remarks) {
  /** A visit to one of a pool's boxes, and the step that follows it. */
  record Call(Pool pool, Step next) {
    TraceView.Hop view(List<String> instances, @Nullable String instance) {
      List<TraceView.Branch> branches = new ArrayList<>();
      if (next instanceof Step.Fork fork && fork.type().equals(pool.type())) {
        new TreeMap<>(fork.branches())
            .forEach(
                (context, step) -> {
                  if (!step.equals(fork.plain())) {
                    branches.add(branch(context, step));
                  }
                });
      }
      return new TraceView.Hop(pool.type(), instances, instance, branches);
    }

    private static TraceView.Branch branch(String context, Step step) {
      return new TraceView.Branch(
          context,
          step.hops().stream().map(hop -> hop.pool().type()).toList(),
          Outcome.of(!step.ending().equals(Step.DROP)));
    }
  }

  /** Refuses a question that supposes a report which no box of that type can make. */
  static void requirePossible(Document document, TraceRequest question) {
    for (Map<String, String> reports : List.of(question.on(), question.onReply())) {
      reports.forEach(
          (name, context) -> {
            BoxType type = document.type(name);
            if (!type.reports()) {
              throw impossible(
                  "there is no type " + Names.quote(name) + " with \"marks\" or context: flowtags");
            }
            if (!type.usesFlowTags() && !type.marks().containsValue(context)) {
              throw unknown(name, context, type.marks().values());
            }
          });
    }
  }

  /**
   * Follows the steps from the first.
   *
   * @param reports by type, the context that its boxes give the frame
   */
  static HopSequence of(Step first, Map<String, String> reports, Predicate<Pool> bypassed) {
    List<Call> calls = new ArrayList<>();
    List<String> remarks = new ArrayList<>();
    Set<String> unheard = new TreeSet<>(reports.keySet());
    Step step = first;
    if (first instanceof Step.Fork fork) {
      // These replies start in the box, which has its say about them.
      calls.add(new Call(new Pool(fork.type(), 0, Step.Role.TERMINAL), fork));
    }
    while (!step.successors().isEmpty()) {
      if (step instanceof Step.Hop hop && bypassed.test(hop.pool())) {
        remarks.add(hop.pool().type() + " has no live instance and is bypassed");
        step = hop.next().plain();
      } else if (step instanceof Step.Hop hop) {
        calls.add(new Call(hop.pool(), hop.next()));
        step = hop.next();
      } else if (step instanceof Step.Fork fork && reports.containsKey(fork.type())) {
        unheard.remove(fork.type());
        step = branch(fork, Objects.requireNonNull(reports.get(fork.type())), remarks);
      } else {
        step = step.plain();
      }
    }
    unheard.forEach(type -> remarks.add("it does not reach " + type + ", which reports nothing"));
    return new HopSequence(calls, step, remarks);
  }

  private static Step branch(Step.Fork fork, String context, List<String> remarks) {
    Step next = fork.branches().get(context);
    if (next == null && fork.tagField() != null) {
      throw unknown(fork.type(), context, fork.branches().keySet());
    }
    remarks.add(
        fork.type()
            + " is taken to report "
            + context
            + (next == null ? ", which the policy does not list" : ""));
    return next == null ? Step.DROP : next;
  }

  private static Refusal unknown(String type, String context, Collection<String> known) {
    return impossible(
        "type %s cannot report %s here; its contexts are %s"
            .formatted(Names.quote(type), Names.quote(context), new TreeSet<>(known)));
  }

  private static Refusal impossible(String why) {
    return new Refusal(Refusal.Reason.MISTAKEN, why);
  }

  /** Whether these are replies from a terminal box that reports on them. */
  boolean startsInBox() {
    return !calls.isEmpty()
        && calls.get(0).pool().terminal()
        && calls.get(0).next() instanceof Step.Fork;
  }

  boolean delivered() {
    return !ending.equals(Step.DROP);
  }

  /** The remarks, as said of a reply. */
  List<String> replyRemarks() {
    return remarks.stream().map(remark -> "on the way back " + remark).toList();
  }
}
