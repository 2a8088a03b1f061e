package dev.steer.apps.trace;

import dev.steer.apps.flowtags.TagAllocator;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.core.flow.Field;
import dev.steer.core.simulation.SimulatedFrame;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import java.util.List;
import java.util.Map;

/** Plays the boxes that report a context: writes their marks, and the tags that they would get. */
final class SimulatedReports {
  private static final int VLAN_ID = 0xfff;

  private final Snapshot snapshot;
  private final Document document;

  /** A copy, so that a trace leases nothing. */
  private final TagAllocator book;

  SimulatedReports(Snapshot snapshot) {
    this.snapshot = snapshot;
    document = snapshot.deployment().inForce().document();
    book = new TagAllocator(snapshot.tags(), 0);
    book.cover(snapshot.program().tagHops(), 0);
  }

  /** Gives out the tags that these reports need on this way. */
  void prepare(HopSequence itinerary, Map<String, String> reports) {
    for (TagHop station : snapshot.program().tagHops().values()) {
      String context = reports.get(station.type());
      if (context != null
          && itinerary
              .calls()
              .contains(new HopSequence.Call(station.hop().pool(), station.fork()))) {
        Tag came = new Tag(station.type(), 0, new Tag.Meaning(station.step(), "", "", 0), false);
        book.generate(came, false, context, "", 0);
      }
    }
  }

  /** The tags in use, with those that have been given out here. */
  List<Tag> tags() {
    return book.tags();
  }

  /** Does to a frame what a box of the type does to report the context. */
  void report(String typeName, String context, SimulatedFrame frame) {
    BoxType type = document.type(typeName);
    if (!type.usesFlowTags()) {
      type.marks().entrySet().stream()
          .filter(mark -> mark.getValue().equals(context))
          .findFirst()
          .ifPresent(mark -> frame.set(Field.IP_DSCP, mark.getKey()));
      return;
    }
    Field field =
        switch (type.tags().in()) {
          case DSCP -> Field.IP_DSCP;
          case FLOW_LABEL -> Field.IPV6_LABEL;
          case VLAN -> Field.VLAN_TCI;
        };
    long rest = field == Field.VLAN_TCI ? frame.get(field) & ~VLAN_ID : 0;
    long came = frame.get(field) - rest;
    tags().stream()
        .filter(tag -> tag.type().equals(typeName) && tag.value() == came)
        .map(tag -> new Tag.Meaning(tag.meaning().step(), context, "", 0))
        .flatMap(wanted -> tags().stream().filter(tag -> tag.meaning().equals(wanted)))
        .findFirst()
        .ifPresent(tag -> frame.set(field, rest | tag.value()));
  }
}
