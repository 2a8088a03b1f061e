package dev.steer.policy.reaction;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.interpreter.Interpreter;
import dev.steer.policy.interpreter.Verdict;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Reaction;
import dev.steer.policy.model.Reaction.Scope;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.table.Documents;
import dev.steer.policy.table.FrameSource;
import dev.steer.policy.table.RandomPolicies;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CompiledOverlayTest {
  private static final Header WEB = Header.parse("tcp 10.9.9.9:999 10.0.0.2:80");

  private static Reaction reaction(String name, Scope scope, List<String> skip, String... via) {
    return new Reaction(
        name,
        "",
        new Reaction.Trigger(List.of(), List.of()),
        scope,
        Stream.of(via).map(ViaHop::of).toList(),
        skip,
        PolicyAction.DELIVER,
        null,
        List.of(),
        null);
  }

  private static Document with(Document base, Reaction... reactions) {
    return new Document(
        base.defaultAction(),
        false,
        base.switches(),
        base.links(),
        base.locations(),
        base.types(),
        base.middleboxes(),
        base.policies(),
        List.of(reactions),
        base.assertions());
  }

  private static CompiledOverlay fit(Document document, Diversion... wanted) {
    return CompiledOverlay.of(
        document, Documents.compile(document).table(), UnaryOperator.identity(), List.of(wanted));
  }

  private static List<String> via(Document document, CompiledOverlay fit, Header header) {
    return Interpreter.trace(fit.overlay().over(document), Documents.port("s9:9"), header).via();
  }

  @Test
  void aDiversionChangesOnlyItsOwnChainsAndDeliversNothingThatWasDropped() {
    Random random = new Random(6);
    int diverted = 0;
    int accepted = 0;
    int refused = 0;
    while (accepted < 150) {
      Scope scope = Scope.values()[random.nextInt(Scope.values().length)];
      Reaction reaction =
          random.nextBoolean()
              ? reaction("r", scope, List.of(), "b", "a")
              : reaction("r", scope, List.of("a"));
      Document document =
          with(
              Documents.of(random.nextBoolean(), RandomPolicies.policies(random, 4, 3), List.of()),
              reaction);
      if (Documents.compile(document).refused()) {
        continue;
      }
      Header packet = RandomPolicies.HEADERS.get(random.nextInt(RandomPolicies.HEADERS.size()));
      if (!reaction.via().isEmpty() && random.nextInt(3) == 0) {
        packet = new Header(ReactionTarget.ANY_PROTOCOL, packet.src(), 0, packet.dst(), 0);
      }
      CompiledOverlay fit = fit(document, new Diversion(1, "r", packet));
      if (!fit.refused().isEmpty()) {
        refused++;
        continue;
      }
      accepted++;
      ReactionTarget target = new ReactionTarget(scope, packet);
      List<Header> headers = new ArrayList<>(List.of(packet, packet.swapped()));
      random
          .ints(30, 0, RandomPolicies.HEADERS.size())
          .forEach(i -> headers.add(RandomPolicies.HEADERS.get(i)));
      for (Header header : headers) {
        FrameSource sender =
            RandomPolicies.SENDERS.get(random.nextInt(RandomPolicies.SENDERS.size()));
        Verdict before = Interpreter.trace(document, sender, header);
        Verdict after = Interpreter.trace(fit.overlay().over(document), sender, header);
        String where = "%s from %s under %s".formatted(header, sender, fit.overlay().policies());
        assertThat(after.delivered() && !before.delivered()).as(where).isFalse();
        if (!target.covers(header) || header.src().equals(header.dst())) {
          assertThat(target.covers(header) || after.equals(before)).as(where).isTrue();
        } else if (before.delivered() && before.policy() != null && !before.reverse()) {
          List<ViaHop> chain = reaction.chain(before.via().stream().map(ViaHop::of).toList());
          assertThat(after.via()).as(where).isEqualTo(chain.stream().map(ViaHop::type).toList());
          diverted++;
        }
      }
    }
    assertThat(diverted).isGreaterThan(50);
    assertThat(refused).isLessThan(accepted / 4);
  }

  @Test
  void inspectionOutranksSkippingWhateverThePriorities() {
    Document document =
        with(
            Documents.of("all via=a,b priority=" + Integer.MAX_VALUE),
            reaction("bulk", Scope.CONNECTION, List.of("b")),
            reaction("watch", Scope.SOURCE, List.of(), "b", "a"));
    Diversion bulk = new Diversion(1, "bulk", WEB);
    assertThat(via(document, fit(document, bulk), WEB)).containsExactly("a");
    assertThat(via(document, fit(document, bulk, new Diversion(2, "watch", WEB)), WEB))
        .containsExactly("b", "a");
  }

  @Test
  void anEditThatTurnsAScopeIntoOpenerOrBackLeavesItsDiversionsBehind() {
    Overlay overlay = new Overlay(List.of(new Diversion(1, "r", WEB)), List.of());
    for (Scope earlier : Scope.values()) {
      for (Scope later : Scope.values()) {
        List<Diversion> carried =
            overlay.carriedOver(
                with(Document.EMPTY, reaction("r", earlier, List.of("a"))),
                with(Document.EMPTY, reaction("r", later, List.of("a"))));
        assertThat(carried.isEmpty())
            .isEqualTo(earlier != later && List.of(earlier, later).contains(Scope.OPENER));
      }
    }
  }

  @Test
  void anEditCannotMakeAllOfTwoHostsTrafficSkipABox() {
    Document document =
        with(Documents.of("all via=a,b"), reaction("r", Scope.CONNECTION, List.of("b")));
    Diversion pair = new Diversion(1, "r", Header.parse("255 10.9.9.9 10.0.0.2"));
    assertThat(via(document, fit(document, pair), WEB)).containsExactly("a", "b");
  }

  @Test
  void anAssertionRefusesOnlyTheDiversionsThatWouldBreakIt() {
    Document document =
        with(
            Documents.of(
                false,
                List.of("all via=a,b"),
                List.of(Documents.assertion("web proto=tcp dstPort=80 via=b"))),
            reaction("bulk", Scope.CONNECTION, List.of("b")));
    assertThat(Documents.compile(document).refused()).isFalse();
    Header backup = Header.parse("tcp 10.9.9.9:999 10.0.0.2:873");
    CompiledOverlay fit =
        fit(document, new Diversion(1, "bulk", WEB), new Diversion(2, "bulk", backup));
    assertThat(fit.refused()).containsOnlyKeys(1L);
    assertThat(fit.refused().get(1L).example()).isEqualTo(WEB.toString());
    assertThat(via(document, fit, WEB)).containsExactly("a", "b");
    assertThat(via(document, fit, backup)).containsExactly("a");
  }

  @Test
  void aReactionThatCouldNeverBeAppliedRefusesItsDocument() {
    Compilation compiled =
        Documents.compile(
            with(
                Documents.of(
                    false,
                    List.of("web proto=tcp dstPort=80 via=a,b"),
                    List.of(Documents.assertion("tcp proto=tcp via=b"))),
                reaction("light", Scope.SOURCE, List.of(), "a")));
    assertThat(compiled.findings())
        .filteredOn(Finding::isError)
        .singleElement()
        .satisfies(finding -> assertThat(finding.message()).contains("\"light\"", "\"tcp\""))
        .satisfies(finding -> assertThat(finding.example()).endsWith(":80"));
  }
}
