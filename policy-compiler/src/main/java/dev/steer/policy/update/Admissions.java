package dev.steer.policy.update;

import dev.steer.policy.analysis.BoxPass;
import dev.steer.policy.analysis.Classifier;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import java.util.List;

/**
 * Decides whether traffic may be let in while some switch still acts on the old table. That switch
 * reads labels and records as the new table does, if no step is new. It can go wrong only where a
 * frame comes out of a box with neither, and the old table has another use for its header there.
 */
final class Admissions {
  private final RuleTable old;

  private Admissions(RuleTable old) {
    this.old = old;
  }

  /** Whether all this traffic was dropped, and the old table could now only drop or steer it. */
  static boolean needNoNotice(RuleTable old, RuleTable next, List<ReclassifiedRegion> moves) {
    Admissions admissions = new Admissions(old);
    return old.steps().containsAll(next.steps())
        && old.starts().equals(next.starts())
        && old.namedVlans().equals(next.namedVlans())
        && moves.stream().allMatch(move -> move.from().step().equals(Step.DROP))
        && moves.stream()
            .flatMap(move -> BoxPass.of(move.to(), move.traffic()).stream())
            .noneMatch(admissions::mistakable);
  }

  private boolean mistakable(BoxPass pass) {
    Step.Pool pool = pass.hop().pool();
    // The header there is unknown; or a frame that no chain claims counts as the box's own.
    return old.blindPools().contains(pool)
        || old.startOfType(pool.type()) != null
        || claimed(pass, false)
        || claimed(pass, true);
  }

  /**
   * Whether an old chain, or else its tracked replies, may bring the same header to those boxes.
   */
  private boolean claimed(BoxPass pass, boolean byReplies) {
    if (old.steps().stream().noneMatch(step -> resembles(step, pass, byReplies))) {
      return false;
    }
    Classifier classifier = old.classifier();
    for (HeaderSpace header : pass.headers()) {
      Classifier.Ranked rival =
          classifier
              .index()
              .first(
                  byReplies ? header.mirrored() : header,
                  classifier.entries().size(),
                  entry ->
                      entry.step().allHops().stream()
                          .anyMatch(hop -> resembles(hop, pass, byReplies)));
      if (rival != null) {
        return true;
      }
    }
    return false;
  }

  private boolean resembles(Step step, BoxPass pass, boolean asReply) {
    return step instanceof Hop hop
        && hop.pool().equals(pass.hop().pool())
        && (hop.side() == pass.hop().side() || old.hidesSide(hop.pool()))
        && asReply == (hop.side() == Step.Side.OUT && hop.tracked());
  }
}
