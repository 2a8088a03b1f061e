package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.DirectedPolicy;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.Step;

/** The phrases that findings share. */
record Wording(Classifier classifier, OriginResolver origins) {
  /** Such as 'tcp 10.9.9.9:999 10.0.0.2:80' from s1:1. */
  String packet(HeaderSpace packet) {
    return "'" + HeaderSpaces.header(packet) + "' from " + ingressClass(packet, Axis.INGRESS);
  }

  String ingressClass(HeaderSpace packet, Axis axis) {
    return origins.describe(classifier.ingressClassOf(packet, axis));
  }

  static String name(Ranked entry) {
    if (entry.isDefault()) {
      return "the default";
    }
    return (entry.directed().reverse() ? "the reverse rule of " : "policy ")
        + Names.quote(entry.policy());
  }

  /** A rule's chain, with what else may tell it from another's. */
  static String treatment(DirectedPolicy directed) {
    Step step = directed.step();
    Step reply = step.firstReply().orElse(directed.reverseStep());
    if (directed.reverse() || step instanceof Step.Drop) {
      return step.describe();
    }
    String replies = reply == null ? "none" : retraces(step, reply) ? "reverse" : "direct";
    return step.describe()
        + (step.tracked() ? "" : ", untracked")
        + (step.ending() instanceof Step.Drop || replies.equals("reverse")
            ? ""
            : ", replies " + replies);
  }

  private static boolean retraces(Step step, Step reply) {
    if (!(step instanceof Step.Hop first)) {
      return false;
    }
    return first.pool().role() == Step.Role.TERMINAL
        ? first.tracking() != Step.Tracking.ONE_WAY
        : reply.hops().stream().anyMatch(hop -> hop.pool().equals(first.pool()));
  }
}
