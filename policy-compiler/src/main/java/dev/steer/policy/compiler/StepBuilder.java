package dev.steer.policy.compiler;

import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.model.ViaHop.Branch;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Fork;
import dev.steer.policy.table.Step.Hop;
import dev.steer.policy.table.Step.Pool;
import dev.steer.policy.table.Step.Role;
import dev.steer.policy.table.Step.Side;
import dev.steer.policy.table.Step.Tracking;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what a policy says about its traffic into steps. */
public final class StepBuilder {
  private final Map<String, BoxType> types = new HashMap<>();
  private final Map<Wish, Treatment> known = new HashMap<>();

  public StepBuilder(Document document) {
    document.types().forEach(type -> types.put(type.name(), type));
  }

  public Role role(String type) {
    return Role.of(type(type));
  }

  private BoxType type(String name) {
    return types.computeIfAbsent(name, BoxType::named);
  }

  /**
   * The steps of a policy's traffic.
   *
   * @param sender the terminal type that it comes out of, and in which its replies end
   */
  public Treatment of(Policy policy, @Nullable String sender) {
    return known.computeIfAbsent(
        new Wish(policy.via(), policy.action(), policy.replies(), policy.tracked(), sender),
        wish -> new Builder(wish).build());
  }

  /** The first steps of a policy's forward rule and, if it has one, of its reverse rule. */
  public record Treatment(Step forward, @Nullable Step reverse) {}

  private record Wish(
      List<ViaHop> via,
      PolicyAction action,
      Replies replies,
      boolean tracked,
      @Nullable String sender) {}

  /** One place in a chain, with its pool. A branch that discards has no list. */
  private record Site(
      Pool pool, Map<String, Optional<List<Site>>> on, Map<String, Optional<List<Site>>> onReply) {}

  /**
   * What a request has done so far.
   *
   * @param reply the step by which its replies would go back from here
   * @param rewritten whether a FlowTags box has changed its header
   */
  private record Trail(Step reply, boolean rewritten) {}

  private final class Builder {
    private final Wish wish;
    private final boolean answered;
    private final boolean retraced;
    private final Tracking oneWay;
    private final Tracking bothWays;
    private final Map<String, Integer> passes = new HashMap<>();

    Builder(Wish wish) {
      this.wish = wish;
      answered = wish.action == PolicyAction.DELIVER && wish.replies != Replies.NONE;
      retraced = answered && wish.replies == Replies.REVERSE;
      oneWay = wish.tracked ? Tracking.ONE_WAY : Tracking.NONE;
      bothWays = wish.tracked ? Tracking.BOTH_WAYS : Tracking.NONE;
    }

    Treatment build() {
      Step home = wish.tracked ? new Step.Return(family()) : new Step.Deliver();
      if (wish.sender != null) {
        home = new Hop(new Pool(wish.sender, 0, Role.TERMINAL), Side.OUT, bothWays, home);
      }
      List<Site> sites = sites(wish.via);
      Step reverse = home;
      for (Site site : sites) {
        reverse = retrace(site, reverse);
      }
      return new Treatment(
          forward(sites, new Trail(home, false)), answered && !wish.tracked ? reverse : null);
    }

    /** Empty unless the way back depends on what the boxes report. */
    private String family() {
      return retraced && wish.via.stream().anyMatch(ViaHop::inserts)
          ? quoted(Objects.requireNonNullElse(wish.sender, "")) + text(wish.via)
          : "";
    }

    /** Only its instance says where an unlabelled frame is, so each site has a pass of its own. */
    private List<Site> sites(List<ViaHop> via) {
      List<Site> sites = new ArrayList<>();
      for (ViaHop hop : via) {
        Role role = role(hop.type());
        int pass = role == Role.PLAIN ? passes.merge(hop.type(), 1, Integer::sum) - 1 : 0;
        sites.add(
            new Site(new Pool(hop.type(), pass, role), sites(hop.on()), sites(hop.onReply())));
      }
      return sites;
    }

    private Map<String, Optional<List<Site>>> sites(Map<String, Branch> branches) {
      Map<Branch, List<Site>> shared = new HashMap<>();
      Map<String, Optional<List<Site>>> sites = new TreeMap<>();
      new TreeMap<>(branches)
          .forEach(
              (context, branch) ->
                  sites.put(
                      context,
                      branch.drop()
                          ? Optional.empty()
                          : Optional.of(shared.computeIfAbsent(branch, it -> sites(it.via())))));
      return sites;
    }

    private Step forward(List<Site> sites, Trail before) {
      if (sites.isEmpty()) {
        if (wish.action == PolicyAction.DROP) {
          return Step.DROP;
        }
        return answered && wish.tracked ? new Step.Open(before.reply) : new Step.Deliver();
      }
      Site site = sites.get(0);
      BoxType type = type(site.pool.type());
      Trail after =
          new Trail(
              retrace(site, before.reply),
              before.rewritten || (type.usesFlowTags() && !type.rewrites().isEmpty()));
      List<Site> rest = sites.subList(1, sites.size());
      Function<List<Site>, Step> onward =
          inserted -> forward(Stream.concat(inserted.stream(), rest.stream()).toList(), after);
      Step next =
          site.pool.role() == Role.TERMINAL
              ? onward.apply(List.of())
              : fork(type, before.rewritten, site.on, site.onReply, onward);
      return new Hop(site.pool, Side.IN, retraced ? bothWays : oneWay, next);
    }

    /** Puts a site in front of the way back. Replies start in a terminal box, and enter none. */
    private Step retrace(Site site, Step reply) {
      if (!retraced) {
        return reply;
      }
      Step next = replyFork(site, reply);
      return site.pool.role() == Role.TERMINAL
          ? next
          : new Hop(site.pool, Side.OUT, bothWays, next);
    }

    private Step replyFork(Site site, Step reply) {
      return fork(
          type(site.pool.type()), false, site.onReply, site.on, sites -> inserted(sites, reply));
    }

    /** Hops that only replies cross. */
    private Step inserted(List<Site> sites, Step reply) {
      if (sites.isEmpty()) {
        return reply;
      }
      Step rest = inserted(sites.subList(1, sites.size()), reply);
      return new Hop(sites.get(0).pool, Side.OUT, oneWay, replyFork(sites.get(0), rest));
    }

    /** A context that only the other direction lists is known, and inserts nothing. */
    private Step fork(
        BoxType type,
        boolean rewritten,
        Map<String, Optional<List<Site>>> own,
        Map<String, Optional<List<Site>>> other,
        Function<List<Site>, Step> onward) {
      Step plain = onward.apply(List.of());
      if (!type.reports()) {
        return plain;
      }
      Map<String, Step> branches = new TreeMap<>();
      other.keySet().forEach(context -> branches.put(context, plain));
      own.forEach((context, sites) -> branches.put(context, sites.map(onward).orElse(Step.DROP)));
      return new Fork(
          type.name(),
          type.marks(),
          type.usesFlowTags() ? type.tags().in() : null,
          rewritten && type.usesFlowTags(),
          plain,
          branches);
    }
  }

  // A family is part of the stored names of steps, so its form must never change.
  private static String text(List<ViaHop> via) {
    return via.stream()
        .map(hop -> quoted(hop.type()) + text(hop.on()) + text(hop.onReply()))
        .collect(Collectors.joining("", "[", "]"));
  }

  private static String text(Map<String, Branch> branches) {
    return new TreeMap<>(branches)
        .entrySet().stream()
            .map(
                it ->
                    quoted(it.getKey()) + (it.getValue().drop() ? "!" : text(it.getValue().via())))
            .collect(Collectors.joining("", "{", "}"));
  }

  private static String quoted(String name) {
    return name.length() + ":" + name;
  }
}
