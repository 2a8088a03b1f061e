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
  private final Map<ChainSettings, Treatment> known = new HashMap<>();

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
        new ChainSettings(
            policy.via(), policy.action(), policy.replies(), policy.tracked(), sender),
        settings -> new Builder(settings).build());
  }

  /** The first steps of a policy's forward rule and, if it has one, of its reverse rule. */
  public record Treatment(Step forward, @Nullable Step reverse) {}

  private record ChainSettings(
      List<ViaHop> via,
      PolicyAction action,
      Replies replies,
      boolean tracked,
      @Nullable String sender) {}

  /** One place in a chain, with its pool. A branch that discards has no list. */
  private record ChainHop(
      Pool pool,
      Map<String, Optional<List<ChainHop>>> on,
      Map<String, Optional<List<ChainHop>>> onReply) {}

  /**
   * What a request has done so far.
   *
   * @param reply the step by which its replies would go back from here
   * @param rewritten whether a FlowTags box has changed its header
   */
  private record RequestState(Step reply, boolean rewritten) {}

  private final class Builder {
    private final ChainSettings settings;
    private final boolean answered;
    private final boolean retraced;
    private final Tracking oneWay;
    private final Tracking bothWays;
    private final Map<String, Integer> passes = new HashMap<>();

    Builder(ChainSettings settings) {
      this.settings = settings;
      answered = settings.action == PolicyAction.DELIVER && settings.replies != Replies.NONE;
      retraced = answered && settings.replies == Replies.REVERSE;
      oneWay = settings.tracked ? Tracking.ONE_WAY : Tracking.NONE;
      bothWays = settings.tracked ? Tracking.BOTH_WAYS : Tracking.NONE;
    }

    Treatment build() {
      Step home = settings.tracked ? new Step.Return(family()) : new Step.Deliver();
      if (settings.sender != null) {
        home = new Hop(new Pool(settings.sender, 0, Role.TERMINAL), Side.OUT, bothWays, home);
      }
      List<ChainHop> chainHops = chainHops(settings.via);
      Step reverse = home;
      for (ChainHop chainHop : chainHops) {
        reverse = retrace(chainHop, reverse);
      }
      return new Treatment(
          forward(chainHops, new RequestState(home, false)),
          answered && !settings.tracked ? reverse : null);
    }

    /** Empty unless the way back depends on what the boxes report. */
    private String family() {
      return retraced && settings.via.stream().anyMatch(ViaHop::inserts)
          ? quoted(Objects.requireNonNullElse(settings.sender, "")) + text(settings.via)
          : "";
    }

    /** Only its instance says where an unlabelled frame is, so each hop has a pass of its own. */
    private List<ChainHop> chainHops(List<ViaHop> via) {
      List<ChainHop> chainHops = new ArrayList<>();
      for (ViaHop hop : via) {
        Role role = role(hop.type());
        int pass = role == Role.PLAIN ? passes.merge(hop.type(), 1, Integer::sum) - 1 : 0;
        chainHops.add(
            new ChainHop(
                new Pool(hop.type(), pass, role), chainHops(hop.on()), chainHops(hop.onReply())));
      }
      return chainHops;
    }

    private Map<String, Optional<List<ChainHop>>> chainHops(Map<String, Branch> branches) {
      Map<Branch, List<ChainHop>> shared = new HashMap<>();
      Map<String, Optional<List<ChainHop>>> chainHops = new TreeMap<>();
      new TreeMap<>(branches)
          .forEach(
              (context, branch) ->
                  chainHops.put(
                      context,
                      branch.drop()
                          ? Optional.empty()
                          : Optional.of(
                              shared.computeIfAbsent(branch, it -> chainHops(it.via())))));
      return chainHops;
    }

    private Step forward(List<ChainHop> chainHops, RequestState before) {
      if (chainHops.isEmpty()) {
        if (settings.action == PolicyAction.DROP) {
          return Step.DROP;
        }
        return answered && settings.tracked ? new Step.Open(before.reply) : new Step.Deliver();
      }
      ChainHop chainHop = chainHops.get(0);
      BoxType type = type(chainHop.pool.type());
      RequestState after =
          new RequestState(
              retrace(chainHop, before.reply),
              before.rewritten || (type.usesFlowTags() && !type.rewrites().isEmpty()));
      List<ChainHop> rest = chainHops.subList(1, chainHops.size());
      Function<List<ChainHop>, Step> onward =
          inserted -> forward(Stream.concat(inserted.stream(), rest.stream()).toList(), after);
      Step next =
          chainHop.pool.role() == Role.TERMINAL
              ? onward.apply(List.of())
              : fork(type, before.rewritten, chainHop.on, chainHop.onReply, onward);
      return new Hop(chainHop.pool, Side.IN, retraced ? bothWays : oneWay, next);
    }

    /** Puts a hop in front of the way back. Replies start in a terminal box, and enter none. */
    private Step retrace(ChainHop chainHop, Step reply) {
      if (!retraced) {
        return reply;
      }
      Step next = replyFork(chainHop, reply);
      return chainHop.pool.role() == Role.TERMINAL
          ? next
          : new Hop(chainHop.pool, Side.OUT, bothWays, next);
    }

    private Step replyFork(ChainHop chainHop, Step reply) {
      return fork(
          type(chainHop.pool.type()),
          false,
          chainHop.onReply,
          chainHop.on,
          chainHops -> inserted(chainHops, reply));
    }

    /** Hops that only replies cross. */
    private Step inserted(List<ChainHop> chainHops, Step reply) {
      if (chainHops.isEmpty()) {
        return reply;
      }
      Step rest = inserted(chainHops.subList(1, chainHops.size()), reply);
      return new Hop(chainHops.get(0).pool, Side.OUT, oneWay, replyFork(chainHops.get(0), rest));
    }

    /** A context that only the other direction lists is known, and inserts nothing. */
    private Step fork(
        BoxType type,
        boolean rewritten,
        Map<String, Optional<List<ChainHop>>> own,
        Map<String, Optional<List<ChainHop>>> other,
        Function<List<ChainHop>, Step> onward) {
      Step plain = onward.apply(List.of());
      if (!type.reports()) {
        return plain;
      }
      Map<String, Step> branches = new TreeMap<>();
      other.keySet().forEach(context -> branches.put(context, plain));
      own.forEach(
          (context, chainHops) -> branches.put(context, chainHops.map(onward).orElse(Step.DROP)));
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
