package dev.steer.apps.archive;

import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.pipeline.input.MacIds;
import java.util.Map;
import java.util.Set;

/**
 * What the daemon has made of the network, as against what it was told. Boxes are known by their
 * cabling.
 *
 * @param encap the encapsulation that the switches were last given
 * @param marks the number that each box's connections are marked with
 * @param dead the boxes that their checks found dead
 * @param wireSeen the boxes that probes have been seen to cross
 * @param cutOff the switches that missed a change
 * @param boxMacs the MACs that were found for routed boxes
 * @param macNumbers the numbers that restore MACs which have carried a path
 */
public record NetworkConditions(
    String encap,
    Numbering zones,
    Numbering marks,
    Set<String> dead,
    Set<String> wireSeen,
    Set<Long> cutOff,
    Map<String, Long> boxMacs,
    Numbering macNumbers) {
  static final NetworkConditions INITIAL =
      new NetworkConditions(
          "",
          new Numbering(1, 0xfffe),
          new Numbering(1, 0xffff),
          Set.of(),
          Set.of(),
          Set.of(),
          Map.of(),
          new Numbering(1, MacIds.LAST));

  /** These conditions, with what the switches were last given. */
  public NetworkConditions withSwitches(
      String newEncap, Numbering newZones, Set<Long> newCutOff, Numbering newMacNumbers) {
    return new NetworkConditions(
        newEncap, newZones, marks, dead, wireSeen, newCutOff, boxMacs, newMacNumbers);
  }

  /** These conditions, with what the health checks have found. */
  public NetworkConditions withBoxes(
      Numbering newMarks, Set<String> newDead, Set<String> newWireSeen, Map<String, Long> newMacs) {
    return new NetworkConditions(
        encap, zones, newMarks, newDead, newWireSeen, cutOff, newMacs, macNumbers);
  }
}
