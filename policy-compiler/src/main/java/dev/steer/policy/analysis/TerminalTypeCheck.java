package dev.steer.policy.analysis;

import dev.steer.policy.model.Document;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Checks that what comes out of each terminal type goes somewhere, and not round in a circle. */
final class TerminalTypeCheck {
  private final Document document;
  private final Wording wording;
  private final FindingCollector report;

  TerminalTypeCheck(Document document, Wording wording, FindingCollector report) {
    this.document = document;
    this.wording = wording;
    this.report = report;
  }

  void check(List<Ranked> live) {
    Map<String, List<Ranked>> feeders = new TreeMap<>();
    Map<Step, List<String>> terminals = new IdentityHashMap<>();
    for (Ranked entry : live) {
      if (!entry.directed().reverse()) {
        terminals
            .computeIfAbsent(entry.step(), Step::terminals)
            .forEach(type -> feeders.computeIfAbsent(type, key -> new ArrayList<>()).add(entry));
      }
    }
    BranchEffects effects = new BranchEffects(document);
    feeders.forEach(
        (type, entries) -> new HoleCheck(type, wording, effects).check(entries, report));
    new LoopCheck(effects, wording.classifier(), report).check(feeders);
  }
}
