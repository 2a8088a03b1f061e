package dev.steer.apps.rollout;

import dev.steer.apps.pipeline.input.Encapsulation;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Location;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.SourceMap;
import java.util.ArrayList;
import java.util.List;

/** The settings of a document that the daemon's encapsulation cannot honour. */
public final class EncapFindings {
  private EncapFindings() {}

  public static List<Finding> of(Document document, Encapsulation encap, SourceMap positions) {
    List<Finding> findings = new ArrayList<>();
    for (BoxType type : document.types()) {
      if (type.context() == BoxType.Context.MAC && !encap.numbersMacs()) {
        findings.add(
            Finding.invalid(
                    "type %s has context: mac, which cannot work under --encap %s; run the daemon with --encap mac"
                        .formatted(Names.quote(type.name()), encap))
                .at(positions.of("types", type.name(), "context")));
      }
    }
    for (Location location : document.locations()) {
      if (!location.vlans().isEmpty() && !encap.carriesHostTags()) {
        findings.add(
            Finding.invalid(
                    "location %s has vlans, but --encap %s drops frames that hosts have tagged; run the daemon with --encap nsh"
                        .formatted(Names.quote(location.name()), encap))
                .at(positions.of("locations", location.name(), "vlans")));
      }
    }
    return findings;
  }
}
