package dev.steer.policy.analysis;

import dev.steer.policy.analysis.BranchEffects.Effect;
import dev.steer.policy.headerspace.Axis;
import dev.steer.policy.headerspace.HeaderSpace;
import dev.steer.policy.headerspace.HeaderSpaceIndex;
import dev.steer.policy.headerspace.Ranges;
import dev.steer.policy.headerspace.Region;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.DocumentPortNames;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Finding.Kind;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Protocols;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.Classifier;
import dev.steer.policy.table.Classifier.Ranked;
import dev.steer.policy.table.Origin;
import dev.steer.policy.table.OriginResolver;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds tracked replies that would skip a type of box if their conntrack entry were lost. A switch
 * knows such a reply by its reversed header, but cannot act on that where another policy takes the
 * same frame as a first packet, or where a box has rewritten the header.
 *
 * <p>The search only warns, and looks at every policy, so it is part of checking and not of
 * compiling.
 */
public final class LostEntryCheck {
  /** Bounds the work on a document with very many different chains. */
  private static final int MOST_SEARCHES = 1_000_000;

  /** The source ports that clients use, unless a policy names others. */
  private static final Ranges EPHEMERAL =
      Ranges.numbers(32_768, PortRange.MAX, Axis.SRC_PORT.bits());

  /** The protocols whose first packet looks like any other. */
  private static final Ranges WITHOUT_HANDSHAKE =
      Ranges.ALL.minus(
          Ranges.union(
              Stream.of(Protocols.TCP, Protocols.ICMP, Protocols.ICMPV6)
                  .map(Axis.PROTO::only)
                  .toList()));

  private final Document document;
  private final Wording wording;
  private final Classifier classifier;
  private final BranchEffects effects;
  private final FindingCollector report;
  private final Map<Step, Chain> chains = new IdentityHashMap<>();
  private final Map<Chain, HeaderSpaceIndex<Ranked>> indexes = new LinkedHashMap<>();
  private int searches;

  /**
   * What matters here of a first step.
   *
   * @param owed the types that its tracked replies cross
   * @param untracked whether it has hops and needs no entry, so that any segment may start it
   */
  private record Chain(Set<String> crossed, Set<String> owed, boolean untracked) {}

  private LostEntryCheck(Document document, Classifier classifier, FindingCollector report) {
    this.document = document;
    this.classifier = classifier;
    this.report = report;
    wording =
        new Wording(classifier, new OriginResolver(document, new DocumentPortNames(document)));
    effects = new BranchEffects(document);
  }

  /** The warnings about a document, given the table that it compiled to. */
  public static List<Finding> find(Document document, RuleTable table, SourceMap source) {
    FindingCollector report = new FindingCollector(source);
    new LostEntryCheck(document, table.classifier(), report)
        .check(table.classifier().directedPolicies());
    return report.findings();
  }

  private void check(List<Ranked> directedPolicies) {
    Map<Chain, List<Ranked>> takers = new LinkedHashMap<>();
    // Most policies name a service's port, and so take no reply to a client's.
    HeaderSpace toClients =
        directedPolicies.stream().anyMatch(LostEntryCheck::namesSourcePorts)
            ? HeaderSpace.ALL
            : HeaderSpace.ALL.with(Axis.DST_PORT, EPHEMERAL);
    for (Ranked entry : directedPolicies) {
      if (entry.spaces().stream().anyMatch(toClients::meets)
          && !effects.of(entry.step()).isEmpty()) {
        takers.computeIfAbsent(chain(entry), key -> new ArrayList<>()).add(entry);
      }
    }
    for (Ranked entry : directedPolicies) {
      if (report.isFull(Kind.HOLE) || searches > MOST_SEARCHES) {
        return;
      }
      if (!chain(entry).owed.isEmpty()) {
        effects.of(entry.step()).stream()
            .flatMap(effect -> search(entry, effect, takers).stream())
            .findFirst()
            .ifPresent(found -> warn(entry, found));
      }
    }
  }

  private Chain chain(Ranked entry) {
    return chains.computeIfAbsent(
        entry.step(),
        step ->
            new Chain(
                types(Stream.of(step)),
                types(step.replies().stream()),
                step instanceof Step.Hop && !step.tracked()));
  }

  private static Set<String> types(Stream<Step> steps) {
    return steps
        .flatMap(step -> step.possibleHops().stream())
        .map(hop -> hop.pool().type())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** A reply, and the entry that would take it for a first packet. */
  private record Found(Ranked taker, HeaderSpace reply, boolean disguised) {}

  private Optional<Found> search(Ranked entry, Effect effect, Map<Chain, List<Ranked>> takers) {
    boolean disguised = disguised(entry);
    Ranked otherwise = classifier.entries().get(classifier.directedPolicies().size());
    if (disguised && !otherwise.step().equals(Step.DROP)) {
      Optional<HeaderSpace> reply = example(entry, replies(entry, effect, true), otherwise);
      if (reply.isPresent()) {
        return Optional.of(new Found(otherwise, reply.get(), true));
      }
    }
    if (takers.isEmpty()) {
      return Optional.empty();
    }
    List<HeaderSpace> any = replies(entry, effect, true);
    List<HeaderSpace> silent = replies(entry, effect, false);
    for (Map.Entry<Chain, List<Ranked>> group : takers.entrySet()) {
      Chain chain = group.getKey();
      List<HeaderSpace> replies = disguised || chain.untracked ? any : silent;
      searches++;
      if (replies.isEmpty() || chain.crossed.containsAll(chain(entry).owed)) {
        continue;
      }
      HeaderSpaceIndex<Ranked> index =
          indexes.computeIfAbsent(
              chain, key -> new HeaderSpaceIndex<>(group.getValue(), Ranked::spaces, Ranked::step));
      for (HeaderSpace space : replies) {
        Ranked taker =
            index.first(
                space,
                group.getValue().size(),
                it -> ++searches <= MOST_SEARCHES && example(entry, replies, it).isPresent());
        if (taker != null) {
          return example(entry, replies, taker).map(reply -> new Found(taker, reply, disguised));
        }
      }
    }
    return Optional.empty();
  }

  /** Whether a reply shows neither the header that was classified nor where that came from. */
  private boolean disguised(Ranked entry) {
    return rewritten(entry)
        || entry.directed().from().types().stream()
            .anyMatch(type -> document.type(type).attach() != BoxType.Attach.ROUTED);
  }

  private static boolean rewritten(Ranked entry) {
    return entry.step().possibleHops().stream()
        .anyMatch(hop -> hop.pool().role() == Step.Role.REWRITING);
  }

  /** Bounds on the replies as they enter, from the hosts or the boxes at which the chain ends. */
  private List<HeaderSpace> replies(Ranked entry, Effect effect, boolean everyProtocol) {
    String terminal = effect.terminal();
    Ranges repliers =
        terminal == null
            ? classifier.ingressClasses().rangesOf(Origin.ANY_HOST)
            : Axis.INGRESS.only(
                Objects.requireNonNull(classifier.ingressClasses().numberOfType(terminal)));
    boolean namesPorts = namesSourcePorts(entry);
    return entry.spaces().stream()
        .map(space -> rewritten(entry) ? effect.carry(space) : space)
        .map(space -> namesPorts ? space : narrowed(space, Axis.SRC_PORT, EPHEMERAL))
        .map(space -> everyProtocol ? space : narrowed(space, Axis.PROTO, WITHOUT_HANDSHAKE))
        .filter(space -> !space.isEmpty())
        .map(space -> space.mirrored().with(Axis.INGRESS, repliers))
        .toList();
  }

  private static boolean namesSourcePorts(Ranked entry) {
    return !entry.directed().selector().get(MatchFields.SRC_PORT).plain().isEmpty();
  }

  private static HeaderSpace narrowed(HeaderSpace space, Axis axis, Ranges within) {
    return space.with(axis, space.side(axis).and(within));
  }

  private Optional<HeaderSpace> example(Ranked entry, List<HeaderSpace> replies, Ranked taker) {
    Region taken = classifier.won(taker).and(Region.of(replies));
    return (rewritten(entry) ? taken : taken.and(classifier.won(entry).mirrored().asPeer()))
        .example();
  }

  private void warn(Ranked entry, Found found) {
    Set<String> skipped = new TreeSet<>(chain(entry).owed);
    skipped.removeAll(chain(found.taker).crossed);
    String types = skipped.stream().map(Names::quote).collect(Collectors.joining(" and "));
    report.add(
        Kind.HOLE,
        "policies",
        entry.policy(),
        "if its conntrack entry is lost, a reply under %s such as %s follows %s and skips %s; %s"
            .formatted(
                Wording.name(entry),
                wording.packet(found.reply),
                Wording.name(found.taker),
                types,
                remedy(entry, found, types)),
        Stream.of(entry, found.taker)
            .filter(it -> !it.isDefault())
            .map(Ranked::policy)
            .distinct()
            .toList(),
        found.reply);
  }

  private static String remedy(Ranked entry, Found found, String types) {
    if (found.taker.isDefault()) {
      return "use default: drop, or add a policy that drops such traffic";
    }
    String taker = Names.quote(found.taker.policy());
    List<PortRange> ports = entry.directed().selector().get(MatchFields.DST_PORT).plain();
    String excluded =
        ports.stream().map(port -> "\"!" + port + "\"").collect(Collectors.joining(", "));
    return "send %s through %s too, or narrow it %s"
        .formatted(
            taker,
            types,
            ports.isEmpty() || found.disguised
                ? "with a dstPort"
                : "with a dstPort or srcPort: "
                    + (ports.size() == 1 ? excluded : "[" + excluded + "]"));
  }
}
