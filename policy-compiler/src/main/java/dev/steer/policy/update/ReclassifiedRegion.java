package dev.steer.policy.update;

import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.table.Classifier.Ranked;

/** The packets, one at least, that an old entry wins and that a new one with another step will. */
record ReclassifiedRegion(Ranked from, Ranked to, Region traffic, HeaderSpace example) {
  StepPair steps() {
    return new StepPair(from.step(), to.step());
  }
}
