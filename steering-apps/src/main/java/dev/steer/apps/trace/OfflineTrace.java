package dev.steer.apps.trace;

import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.control.TraceView;
import dev.steer.apps.control.TraceView.Outcome;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** What a document alone says of a packet and its reply, if every type has a live instance. */
public final class OfflineTrace {
  private final Document document;
  private final RuleTable table;
  private final DocumentPortNames aliases;

  public OfflineTrace(Document document, RuleTable table) {
    this.document = document;
    this.table = table;
    aliases = new DocumentPortNames(document);
  }

  /** Throws a Refusal if the question names what the document does not have. */
  public TraceView trace(TraceRequest question) {
    HopSequence.requirePossible(document, question);
    TraceOrigin sender = TraceOrigin.of(document, question, aliases);
    Verdict verdict = sender.verdict(document, question.packet(), aliases);
    Step first = sender.firstStep(table, verdict);
    HopSequence out = HopSequence.of(first, question.on(), pool -> false);
    Optional<HopSequence> back =
        out.ending()
            .firstReply()
            .or(() -> out.delivered() ? reverseRule(verdict, first, question) : Optional.empty())
            .map(step -> HopSequence.of(step, question.onReply(), pool -> false));
    List<String> remarks = new ArrayList<>(List.of(verdict.reason()));
    remarks.addAll(out.remarks());
    back.ifPresent(reply -> remarks.addAll(reply.replyRemarks()));
    return TraceView.of(verdict, remarks, leg(out), back.map(OfflineTrace::leg).orElse(null));
  }

  /** An untracked policy's way back, unless another rule takes the reply. */
  private Optional<Step> reverseRule(Verdict verdict, Step first, TraceRequest question) {
    TraceOrigin receiver =
        new TraceOrigin(new FrameSource(null, null, null), first.terminal().orElse(null));
    Verdict reply = receiver.verdict(document, question.packet().swapped(), aliases);
    return !verdict.reverse() && reply.reverse() && Objects.equals(reply.policy(), verdict.policy())
        ? Optional.of(receiver.firstStep(table, reply))
        : Optional.empty();
  }

  private static TraceView.Reply leg(HopSequence itinerary) {
    return new TraceView.Reply(
        Outcome.of(itinerary.delivered()),
        itinerary.calls().stream().map(call -> call.view(List.of(), null)).toList(),
        List.of(),
        null);
  }
}
