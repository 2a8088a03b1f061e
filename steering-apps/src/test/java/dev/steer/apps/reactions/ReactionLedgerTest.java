package dev.steer.apps.reactions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.control.Alert;
import dev.steer.apps.control.AlertOutcome;
import dev.steer.apps.control.AlertOutcome.Result;
import dev.steer.policy.format.DocumentReader;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReactionLedgerTest {
  private static final Instant NOW = Instant.EPOCH;
  private static final String WEB = "tcp 10.9.9.9:999 10.0.0.2:80";

  private static Document reacting(String fields) {
    String text = "reactions: [{name: r, action: drop, " + fields + "}]";
    return DocumentReader.read(text.getBytes(UTF_8), Format.YAML).document();
  }

  private static ReactionTable ledger(String fields) {
    return new ReactionTable(ReactionTable.Contents.EMPTY, reacting(fields));
  }

  private static Result take(ReactionTable ledger, String packet, int seconds) {
    Alert alert = new Alert(7, 2, "", Header.parse(packet), true);
    return ledger.take(0, alert, NOW.plusSeconds(seconds)).get(0).result();
  }

  @Test
  void bothSidAndSeverityMustFit() {
    assertThat(take(ledger("on: {sid: [6, 7], severity: 2}"), WEB, 0)).isEqualTo(Result.APPLIED);
    assertThat(take(ledger("on: {sid: 7, severity: 1}"), WEB, 0)).isEqualTo(Result.IGNORED);
    assertThat(take(ledger("on: {sid: 8}"), WEB, 0)).isEqualTo(Result.IGNORED);
  }

  @Test
  void aDuplicateInEitherDirectionPutsOffTheEnd() {
    ReactionTable ledger = ledger("forSeconds: 10");
    take(ledger, WEB, 0);
    assertThat(take(ledger, "tcp 10.0.0.2:80 10.9.9.9:999", 5)).isEqualTo(Result.DUPLICATE);
    assertThat(ledger.expire(NOW.plusSeconds(14))).isEmpty();
    assertThat(ledger.expire(NOW.plusSeconds(15))).hasSize(1);
  }

  @Test
  void theLimitKeepsWhatIsInForceAndFreesWhatEnds() {
    ReactionTable ledger = ledger("scope: source, limit: 1, exempt: 10.0.0.0/24");
    assertThat(take(ledger, "icmp 10.0.0.1 10.9.9.9", 0)).isEqualTo(Result.EXEMPT);
    assertThat(take(ledger, WEB, 0)).isEqualTo(Result.APPLIED);
    assertThat(take(ledger, "icmp 10.9.9.9 10.0.0.3", 0)).isEqualTo(Result.DUPLICATE);
    assertThat(take(ledger, "icmp 10.9.9.8 10.0.0.3", 0)).isEqualTo(Result.CAPPED);
    ledger.lift(measure -> true);
    assertThat(take(ledger, "icmp 10.9.9.8 10.0.0.3", 0)).isEqualTo(Result.APPLIED);
    assertThat(ledger.measures()).map(ActiveReaction::id).containsExactly(2L);
  }

  @Test
  void aNewDocumentEndsWhatItExemptsOrNoLongerHas() {
    ReactionTable ledger = ledger("scope: source");
    List.of(WEB, "icmp 10.8.8.8 10.0.0.3").forEach(packet -> take(ledger, packet, 0));
    assertThat(ledger.follow(reacting("exempt: 10.9.9.9")))
        .map(ActiveReaction::id)
        .containsExactly(1L);
    assertThat(ledger.follow(Document.EMPTY)).map(ActiveReaction::id).containsExactly(2L);
  }

  private static AlertOutcome takeReply(ReactionTable ledger) {
    Header request = Header.parse(WEB);
    return ledger.take(0, new Alert(7, 2, "", request.swapped(), true, request), NOW).get(0);
  }

  @Test
  void anAlertOnAReplyTakesHoldOfTheOpenerAndOnlyTheOpenerCanBeExempt() {
    ReactionTable ledger = ledger("scope: opener, exempt: 10.0.0.2");
    assertThat(takeReply(ledger).detail()).isEqualTo("10.9.9.9");
    assertThat(takeReply(ledger).result()).isEqualTo(Result.DUPLICATE);
    assertThat(takeReply(ledger("scope: opener, exempt: 10.9.9.9")).result())
        .isEqualTo(Result.EXEMPT);
    assertThat(takeReply(ledger("scope: source")).detail()).isEqualTo("10.0.0.2");
  }

  @Test
  void anOpenerIsNeverGuessed() {
    ReactionTable ledger = ledger("scope: opener");
    assertThat(take(ledger, WEB, 0)).isEqualTo(Result.IGNORED);
    assertThat(ledger.measures()).isEmpty();
  }

  @Test
  void aChangeOfScopeDoesNotMakeAServerTheOpener() {
    ReactionTable ledger = ledger("limit: 5");
    takeReply(ledger);
    assertThat(new ReactionTable(ledger.contents(), reacting("scope: opener")).measures())
        .isEmpty();
    assertThat(ledger.follow(reacting("scope: opener"))).hasSize(1);
    takeReply(ledger);
    assertThat(ledger.follow(reacting("scope: opener, limit: 5"))).isEmpty();
    assertThat(ledger.follow(reacting("scope: source"))).hasSize(1);
  }

  @Test
  void twoAddressesAloneCanBeStoppedButSkipNothing() {
    ReactionTable ledger = ledger("limit: 5");
    assertThat(take(ledger, "255 10.9.9.9 10.0.0.2", 0)).isEqualTo(Result.APPLIED);
    assertThat(take(ledger, "255 10.0.0.2 10.9.9.9", 0)).isEqualTo(Result.DUPLICATE);
    byte[] skipping = "reactions: [{name: r, skip: [ids]}]".getBytes(UTF_8);
    assertThat(ledger.follow(DocumentReader.read(skipping, Format.YAML).document())).hasSize(1);
    assertThat(take(ledger, "255 10.9.9.9 10.0.0.2", 0)).isEqualTo(Result.IGNORED);
  }

  @Test
  void aRefusalIsRepeatedForAWhile() {
    ReactionTable ledger = ledger("limit: 1");
    take(ledger, WEB, 0);
    ledger.refuse(Map.of(1L, Finding.invalid("no")), NOW);
    assertThat(take(ledger, WEB, 1)).isEqualTo(Result.REFUSED);
    ledger.expire(NOW.plus(ReactionTable.REBUFF));
    assertThat(take(ledger, WEB, 99)).isEqualTo(Result.APPLIED);
  }
}
