package dev.steer.apps.flowtags;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.pipeline.input.Tag.Meaning;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Tagging;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Numbers the origins of rewritten frames. A number need only differ from those of other origins at
 * the hops that the frame can reach, so chains that never meet use the same ones.
 */
final class OriginNumbers {
  private final Map<Integer, Roll> rolls = new HashMap<>();

  /** The origin's number from this hop on, or 0 if no later box could ask for it. */
  int choose(TagHop station, String origin) {
    Set<Integer> steps = new HashSet<>();
    station.ahead().values().forEach(steps::addAll);
    if (steps.isEmpty() && !station.fork().rewritten()) {
      return 0;
    }
    steps.add(station.step());
    List<Roll> met = steps.stream().map(rolls::get).filter(Objects::nonNull).toList();
    for (Roll roll : met) {
      Integer known = roll.numbers.get(origin);
      if (known != null && met.stream().allMatch(other -> other.allows(known, origin))) {
        return known;
      }
    }
    BitSet taken = new BitSet();
    met.forEach(roll -> taken.or(roll.taken));
    int number = taken.nextClearBit(1);
    int last = (origin.contains(".") ? Tagging.Field.DSCP : Tagging.Field.FLOW_LABEL).lastTag();
    if (number > last) {
      throw new Refusal(
          Refusal.Reason.REFUSED,
          ("out of tags: at most %d senders or flows can be told apart after type %s; wait for"
                  + " leases to end, or in its \"tags\" choose a coarser \"per\"")
              .formatted(last, Names.quote(station.type())));
    }
    return number;
  }

  void hold(Meaning meaning) {
    if (meaning.sender() != 0) {
      Roll roll = rolls.computeIfAbsent(meaning.step(), key -> new Roll());
      roll.numbers.put(meaning.origin(), meaning.sender());
      roll.origins.put(meaning.sender(), meaning.origin());
      roll.holders.add(meaning.sender());
      roll.taken.set(meaning.sender());
    }
  }

  void release(Meaning meaning) {
    Roll roll = rolls.get(meaning.step());
    if (roll != null && roll.holders.remove(meaning.sender(), 1) == 1) {
      roll.numbers.remove(meaning.origin(), meaning.sender());
      roll.origins.remove(meaning.sender());
      roll.taken.clear(meaning.sender());
      if (roll.holders.isEmpty()) {
        rolls.remove(meaning.step());
      }
    }
  }

  /** The numbers in use at one hop. */
  private static final class Roll {
    final Map<String, Integer> numbers = new HashMap<>();
    final Map<Integer, String> origins = new HashMap<>();
    final Multiset<Integer> holders = HashMultiset.create();
    final BitSet taken = new BitSet();

    boolean allows(int number, String origin) {
      return origins.getOrDefault(number, origin).equals(origin);
    }
  }
}
