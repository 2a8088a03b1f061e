package dev.steer.policy.model;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One path through a chain that may branch.
 *
 * @param reports what the boxes must report for a frame to go this way; none for the path with no
 *     reports
 * @param dropped whether the last report discards the frame
 */
public record BranchPath(List<Report> reports, List<ViaHop> hops, boolean dropped) {
  private static final BranchPath START = new BranchPath(List.of(), List.of(), false);

  /** A context that a type's box gives a frame. */
  public record Report(String type, String context) {}

  /** Every path that a request can take, the plain one first. */
  public static List<BranchPath> through(List<ViaHop> via) {
    return START.extended(via, ViaHop::on);
  }

  /** Every path that the replies of this one can take when they retrace it, the plain one first. */
  public List<BranchPath> back() {
    List<ViaHop> reversed = new ArrayList<>(hops);
    Collections.reverse(reversed);
    return START.extended(reversed, ViaHop::onReply);
  }

  public List<String> types() {
    return hops.stream().map(ViaHop::type).toList();
  }

  private List<BranchPath> extended(
      List<ViaHop> via, Function<ViaHop, Map<String, ViaHop.Branch>> choices) {
    if (via.isEmpty() || dropped) {
      return List.of(this);
    }
    ViaHop hop = via.get(0);
    List<ViaHop> crossed = with(hops, hop);
    List<BranchPath> after = new ArrayList<>(List.of(new BranchPath(reports, crossed, false)));
    choices
        .apply(hop)
        .forEach(
            (context, branch) -> {
              List<Report> heard = with(reports, new Report(hop.type(), context));
              after.addAll(
                  new BranchPath(heard, crossed, branch.drop()).extended(branch.via(), choices));
            });
    List<ViaHop> rest = via.subList(1, via.size());
    return after.stream().flatMap(way -> way.extended(rest, choices).stream()).toList();
  }

  private static <T> List<T> with(List<T> list, T last) {
    return Stream.concat(list.stream(), Stream.of(last)).toList();
  }
}
