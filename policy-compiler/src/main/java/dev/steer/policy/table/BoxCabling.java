package dev.steer.policy.table;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.PortRef;
import java.util.HashSet;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * The types whose cabling limits what a switch knows of a frame that leaves a box.
 *
 * @param split those with an instance whose two ports are on different switches
 * @param onePort those with an instance that has a single port
 */
public record BoxCabling(Set<String> split, Set<String> onePort) {
  public static BoxCabling of(Document document, UnaryOperator<PortRef> canonical) {
    Set<String> split = new HashSet<>();
    Set<String> onePort = new HashSet<>();
    for (Middlebox box : document.middleboxes()) {
      if (box.out() == null) {
        onePort.add(box.type());
      }
      if (box.ports().stream().map(canonical).map(PortRef::switchName).distinct().count() > 1) {
        split.add(box.type());
      }
    }
    return new BoxCabling(Set.copyOf(split), Set.copyOf(onePort));
  }
}
