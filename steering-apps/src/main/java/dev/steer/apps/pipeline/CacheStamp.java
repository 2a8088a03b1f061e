package dev.steer.apps.pipeline;

import static dev.steer.apps.pipeline.Actions.load;
import static dev.steer.apps.pipeline.Actions.push;
import static dev.steer.apps.pipeline.Actions.run;
import static dev.steer.apps.pipeline.Registers.STEP;

import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Shard;
import java.util.Collection;
import java.util.List;

/**
 * Has a switch discard its datapath cache whenever its flows change. Left alone, Open vSwitch edits
 * cached flows in place. Where two overlap, 3.1's userspace datapath can edit the wrong one, and
 * the other keeps its old decision for as long as it has traffic.
 *
 * <p>So every frame starts at a flow that depends on a hash of all the others. It reads two bits of
 * a field that is still zero, and a cached flow that did not test those two is too wide to be kept.
 * It also leaves the hash on the stack, so that each recirculation gets a new id.
 */
final class CacheStamp {
  private final Memo<Integer> digests = new Memo<>();

  /** Forgets the sections that were not seen since the last call. */
  void age() {
    digests.age();
  }

  /** The first flow of a switch that has these sections. It is the same in every run. */
  List<Flow> flows(Collection<List<Flow>> sections) {
    int hash = 0;
    for (List<Flow> section : sections) {
      hash +=
          section instanceof Shard
              ? Shard.digest(section)
              : digests.get(new Memo.Same(section), () -> Shard.digest(section));
    }
    Section out = new Section();
    out.entry(Table.START)
        .then(
            push(Field.CT_LABEL.slice(hash & 63, 1)),
            push(Field.CT_LABEL.slice(64 + (hash >>> 6 & 63), 1)),
            load(STEP, hash >>> 32 - STEP.bits()),
            push(STEP),
            load(STEP, 0),
            run(Table.PORT));
    return out.flows();
  }
}
