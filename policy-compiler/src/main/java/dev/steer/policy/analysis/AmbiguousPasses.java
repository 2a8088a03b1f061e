package dev.steer.policy.analysis;

import dev.steer.policy.analysis.BoxPass.Crossing;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.Step.Side;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds passes that a switch could mix up: they leave the same boxes with the same header and go on
 * differently, and for at least one of them the header is all there is to go by.
 */
public final class AmbiguousPasses {
  private final List<RuleTable> tables;
  private final Map<Kind, List<BoxPass>> passes = new HashMap<>();
  private final Map<Kind, HeaderSpaceIndex<BoxPass>> indexes = new HashMap<>();

  /** Takes the tables that the switches hold together. */
  public AmbiguousPasses(List<BoxPass> all, List<RuleTable> tables) {
    this.tables = tables;
    for (BoxPass pass : all) {
      Kind kind = new Kind(pass.crossing(), pass.reply(), relies(pass));
      passes.computeIfAbsent(kind, key -> new ArrayList<>()).add(pass);
    }
  }

  /** The passes that might collide with this one, judged by their bounds. */
  public List<BoxPass> rivals(BoxPass pass) {
    List<BoxPass> rivals = alongside(pass);
    rivals.addAll(oncoming(pass));
    return rivals;
  }

  /** The rivals that go the other way through a box with one port. */
  List<BoxPass> oncoming(BoxPass pass) {
    List<BoxPass> rivals = new ArrayList<>();
    Hop hop = pass.hop();
    if (tables.stream().anyMatch(table -> table.hidesSide(hop.pool()))) {
      Crossing opposite = new Crossing(hop.pool(), hop.side() == Side.IN ? Side.OUT : Side.IN);
      for (boolean reply : List.of(false, true)) {
        addRivals(pass, new Kind(opposite, reply, true), rivals);
        if (relies(pass)) {
          addRivals(pass, new Kind(opposite, reply, false), rivals);
        }
      }
    }
    return rivals;
  }

  /**
   * The rivals that go the same way.
   *
   * <p>A remembered reply is no rival of a reverse rule. The rule has real replies of that header
   * only if its policy wins the forward header somewhere, and then the forward passes collide.
   */
  List<BoxPass> alongside(BoxPass pass) {
    boolean relies = relies(pass);
    List<BoxPass> rivals = new ArrayList<>();
    for (boolean reply : List.of(false, true)) {
      if (relies || reply == pass.reply()) {
        addRivals(pass, new Kind(pass.crossing(), reply, true), rivals);
      }
      if (relies && reply == pass.reply()) {
        addRivals(pass, new Kind(pass.crossing(), reply, false), rivals);
      }
    }
    return rivals;
  }

  /**
   * A header that both carry, with the first one's ingress class and the second one's as its peer.
   */
  public static Optional<HeaderSpace> example(BoxPass first, BoxPass second) {
    return first.frames().and(second.frames().asPeer()).example();
  }

  private boolean relies(BoxPass pass) {
    return tables.stream().anyMatch(table -> table.reliesOnSelector(pass.hop()));
  }

  private void addRivals(BoxPass pass, Kind kind, List<BoxPass> rivals) {
    List<BoxPass> ofKind = passes.get(kind);
    if (ofKind != null) {
      rivals.addAll(
          indexes
              .computeIfAbsent(
                  kind, key -> new HeaderSpaceIndex<>(ofKind, BoxPass::headers, BoxPass::next))
              .others(pass.headers(), pass.next()));
    }
  }

  private record Kind(Crossing crossing, boolean reply, boolean relies) {}
}
