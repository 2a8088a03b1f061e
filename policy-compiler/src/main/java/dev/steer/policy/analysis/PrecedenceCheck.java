package dev.steer.policy.analysis;

import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.headerspace.HeaderSpaces;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.Names;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the rules that precedence leaves nothing, and the packets that it leaves undecided. */
final class PrecedenceCheck {
  private static final int MOST_FOR_ONE_THREAD = 2_000;

  private final Classifier classifier;
  private final Wording wording;
  private final FindingCollector report;

  PrecedenceCheck(Wording wording, FindingCollector report) {
    this.classifier = wording.classifier();
    this.wording = wording;
    this.report = report;
  }

  /**
   * Reports what it finds, and returns the ranks of the rules that are beaten everywhere.
   *
   * @param touched the ranks to search; no two of the other rules tie
   * @param known which of the others are beaten everywhere
   */
  BitSet check(BitSet touched, BitSet known) {
    List<Ranked> entries = classifier.entries();
    int[] ranks = touched.stream().toArray();
    boolean[] lost = new boolean[ranks.length];
    IntStream places = IntStream.range(0, ranks.length);
    (ranks.length > MOST_FOR_ONE_THREAD ? places.parallel() : places)
        .forEach(i -> lost[i] = classifier.isBeaten(entries.get(ranks[i])));
    BitSet beaten = (BitSet) known.clone();
    Map<Integer, List<Ranked>> bands = new TreeMap<>();
    for (int i = 0; i < ranks.length; i++) {
      beaten.set(ranks[i], lost[i]);
      if (!lost[i]) {
        Ranked entry = entries.get(ranks[i]);
        bands.computeIfAbsent(entry.directed().priority(), key -> new ArrayList<>()).add(entry);
      }
    }
    Set<String> named = new HashSet<>();
    beaten.stream()
        .mapToObj(entries::get)
        .filter(entry -> !entry.directed().reverse() && named.add(entry.policy()))
        .filter(entry -> !hasLiveShare(entry, beaten))
        .limit(FindingCollector.LIMIT)
        .forEach(this::shadowed);
    bands.values().forEach(this::ties);
    return beaten;
  }

  /** A policy's forward rules, one for each kind of sender, follow one another. */
  private boolean hasLiveShare(Ranked entry, BitSet beaten) {
    return IntStream.of(beaten.previousClearBit(entry.rank()), beaten.nextClearBit(entry.rank()))
        .filter(rank -> rank >= 0)
        .mapToObj(classifier.entries()::get)
        .anyMatch(other -> other.policy().equals(entry.policy()) && !other.directed().reverse());
  }

  private void shadowed(Ranked entry) {
    String name = Wording.name(entry);
    HeaderSpace packet =
        new Region(entry.spaces(), PrecedenceCheck::plainLan).example().orElse(null);
    if (packet == null) {
      String cause =
          entry.directed().headers().isEmpty()
              ? "its match excludes every packet; correct the match"
              : entry.spaces().isEmpty()
                  ? "its from has no port but those of middleboxes; name the ports of hosts"
                  : "IGMP and DHCP broadcasts are switched as on a plain LAN; widen the match";
      report.add(
          Kind.SHADOWED, entry.policy(), name + " never applies: " + cause + " or remove it", null);
      return;
    }
    Ranked winner = classifier.winner(packet);
    report.add(
        Kind.SHADOWED,
        "policies",
        entry.policy(),
        "%s never applies: others beat it on every packet, as %s does on %s; raise its priority or remove it"
            .formatted(name, Wording.name(winner), wording.packet(packet)),
        List.of(entry.policy(), winner.policy()),
        packet);
  }

  private static @Nullable HeaderSpace plainLan(HeaderSpace packet) {
    return HeaderSpaces.PLAIN_LAN.stream().filter(packet::meets).findFirst().orElse(null);
  }

  /** Conflicts come first, so that two policies in conflict are not also called ambiguous. */
  private void ties(List<Ranked> band) {
    if (band.size() < 2) {
      return;
    }
    List<Ranked> forward = band.stream().filter(entry -> !entry.directed().reverse()).toList();
    pairs(forward, Kind.CONFLICT, this::conflict);
    if (forward.size() < band.size()) {
      pairs(band, Kind.AMBIGUOUS, this::ambiguity);
    }
  }

  private void pairs(List<Ranked> band, Kind kind, BiConsumer<Ranked, Ranked> check) {
    HeaderSpaceIndex<Ranked> index =
        new HeaderSpaceIndex<>(band, Ranked::spaces, entry -> outcome(entry, kind));
    for (int i = 0; i < band.size() && !report.isFull(kind); i++) {
      Ranked first = band.get(i);
      for (Ranked second : index.others(first.spaces(), outcome(first, kind), i + 1, band.size())) {
        if (!first.beats(second) && report.wants(kind, first.policy(), second.policy())) {
          check.accept(first, second);
        }
      }
    }
  }

  private static Object outcome(Ranked entry, Kind kind) {
    return kind == Kind.CONFLICT
        ? List.of(entry.step(), Optional.ofNullable(entry.directed().reverseStep()))
        : entry.step();
  }

  private void conflict(Ranked first, Ranked second) {
    tie(
        Kind.CONFLICT,
        first,
        second,
        "give one a higher priority, narrow one, or add a policy for what they share");
  }

  private void ambiguity(Ranked first, Ranked second) {
    if (first.directed().reverse() || second.directed().reverse()) {
      String fix = "set tracked: true, give one a higher priority, or narrow one";
      if (first.policy().equals(second.policy())) {
        fix =
            first.directed().reverse() == second.directed().reverse()
                ? "set tracked: true, since nothing else says which of its starts a reply is for"
                : "set tracked: true, or narrow the match so that it leaves out its own replies";
      }
      tie(Kind.AMBIGUOUS, first, second, fix);
    }
  }

  private void tie(Kind kind, Ranked first, Ranked second, String fix) {
    HeaderSpace packet =
        classifier.unbeaten(second).and(classifier.unbeaten(first)).example().orElse(null);
    if (packet != null) {
      String message =
          "%s (%s) and %s (%s) both match %s, and neither beats the other; %s"
              .formatted(
                  Wording.name(first),
                  Wording.treatment(first.directed()),
                  Wording.name(second),
                  Wording.treatment(second.directed()),
                  wording.packet(packet),
                  fix);
      report.clash(kind, first.policy(), second.policy(), message, packet);
    }
  }

  /** Finds untracked traffic whose replies another policy's reverse rule would take elsewhere. */
  void strayReplies(List<Ranked> live) {
    List<Ranked> reverse =
        classifier.directedPolicies().stream().filter(e -> e.directed().reverse()).toList();
    HeaderSpaceIndex<Ranked> index = new HeaderSpaceIndex<>(reverse, Ranked::spaces, Ranked::step);
    Map<Map.Entry<String, Step>, Integer> places = new HashMap<>();
    reverse.forEach(entry -> places.put(Map.entry(entry.policy(), entry.step()), places.size()));
    for (Ranked entry : live) {
      Step back = entry.directed().reverseStep();
      if (back == null || report.isFull(Kind.AMBIGUOUS)) {
        continue;
      }
      int place = Objects.requireNonNull(places.get(Map.entry(entry.policy(), back)));
      List<HeaderSpace> replies = reverse.get(place).spaces();
      for (Ranked taker : index.others(replies, back, 0, place)) {
        if (report.wants(Kind.AMBIGUOUS, taker.policy(), entry.policy())) {
          classifier
              .won(entry)
              .and(classifier.won(taker).and(Region.of(replies)).mirrored().asPeer())
              .example()
              .ifPresent(packet -> strayReply(entry, back, taker, packet));
        }
      }
    }
  }

  private void strayReply(Ranked entry, Step back, Ranked taker, HeaderSpace packet) {
    String message =
        ("%s takes %s, but a reply from %s would follow %s (%s) instead of its own (%s); set"
                + " tracked: true on %s, or give the two different selectors")
            .formatted(
                Wording.name(entry),
                wording.packet(packet),
                wording.ingressClass(packet, Axis.PEER),
                Wording.name(taker),
                taker.step().describe(),
                back.describe(),
                Names.quote(entry.policy()));
    report.clash(Kind.AMBIGUOUS, taker.policy(), entry.policy(), message, packet);
  }
}
