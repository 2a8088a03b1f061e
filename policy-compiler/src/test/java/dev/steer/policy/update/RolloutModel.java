package dev.steer.policy.update;

import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.table.RuleTable;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Hop;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Every interleaving of a rollout with two frames that have the same header.
 *
 * <p>While a phase spreads, any look-up may see it or the one before, except that a box's own
 * switch never goes back. That covers every way in which switches can lag. A frame stays in a box
 * for any time up to the box's hold. Its conntrack entry may be missing when it comes out, but a
 * lost entry is not rewritten by another ingress class meanwhile.
 */
final class RolloutModel {
  static final int HOLD_MS = 50;
  static final Header HEADER = Header.parse("tcp 1.1.1.1:999 2.2.2.2:80");
  static final List<PortRef> CLIENTS = List.of(PortRef.parse("s1:1"), PortRef.parse("s1:2"));

  private static final PortRef SERVER = PortRef.parse("s9:9");
  private static final int FRAMES = 2;
  private static final int UNTIMED = -1;

  private final RuleTable old;
  private final RuleTable next;
  private final UpdatePlan plan;
  private final Course course;
  private final List<Stage> stages = new ArrayList<>();
  private final Map<Step, Node> nodes = new HashMap<>();
  private final Map<List<Object>, Set<Node>> candidateHops = new HashMap<>();

  /** Which of the stages a rollout has. */
  enum Course {
    FULL,
    /** It goes from its first stage to its end. */
    SHORT
  }

  RolloutModel(RuleTable old, RuleTable next, UpdatePlan plan, Course course) {
    this.old = old;
    this.next = next;
    this.plan = plan;
    this.course = course;

    Phase last = spread(Phase.OLD, Phase.STAGE);
    stages.add(new Stage(List.of(last), plan.stageMs()));
    if (course == Course.SHORT) {
      spread(last, Phase.COLLECT);
      return;
    }
    if (!plan.fenced().isEmpty()) {
      stages.add(new Stage(List.of(spread(last, Phase.FENCE)), plan.drainMs()));
      last = spread(Phase.FENCE, Phase.TURN);
    }
    stages.add(new Stage(List.of(spread(last, Phase.ADMIT)), plan.settleMs()));
    spread(Phase.ADMIT, Phase.COLLECT);
  }

  /** A delivered frame that crossed neither of its chains, with all clients sending. */
  Optional<String> violation(Set<StepPair> handovers) {
    List<Sender> forward = CLIENTS.stream().map(client -> sender(client, HEADER)).toList();
    List<Sender> back = new ArrayList<>(CLIENTS.stream().map(this::trackedReplies).toList());
    back.add(sender(SERVER, HEADER.swapped()));
    return new Search(forward, handovers, false).run().or(new Search(back, handovers, false)::run);
  }

  /** A lost frame of a conversation that both versions allow, that is not fenced and is alone. */
  Optional<String> loss() {
    List<Sender> senders = new ArrayList<>();
    for (PortRef client : CLIENTS) {
      StepPair asked = steps(client, HEADER);
      if (Stream.of(asked.from(), asked.to()).noneMatch(step -> step.ending().equals(Step.DROP))
          && !plan.fenced().contains(asked)) {
        senders.addAll(List.of(sender(client, HEADER), trackedReplies(client)));
        Sender server = sender(SERVER, HEADER.swapped());
        if (isUndisputed(server.old, Phase.OLD)
            && isUndisputed(server.next, Phase.COLLECT)
            && asked.from().firstReply().isEmpty()
            && asked.to().firstReply().isEmpty()) {
          senders.add(server);
        }
      }
    }
    return senders.stream()
        .filter(sender -> !sender.fenced)
        .flatMap(sender -> new Search(List.of(sender), plan.handovers(), true).run().stream())
        .findFirst();
  }

  /** Even at rest, a reverse rule's frame is dropped where it could pass for a tracked reply. */
  private boolean isUndisputed(Node first, Phase phase) {
    return first.step.hops().stream()
        .filter(hop -> !hop.pool().labelled())
        .allMatch(hop -> candidateHops(phase, HEADER.swapped(), node(hop)).size() == 1);
  }

  private Phase spread(Phase from, Phase to) {
    stages.add(new Stage(List.of(from, to), UNTIMED));
    return to;
  }

  private StepPair steps(PortRef port, Header header) {
    return new StepPair(
        old.classify(old.ingressClassOf(port), header),
        next.classify(next.ingressClassOf(port), header));
  }

  private Sender sender(PortRef port, Header header) {
    StepPair first = steps(port, header);
    return new Sender(
        port + " sends",
        header,
        node(first.from()),
        node(first.to()),
        plan.fenced().contains(first));
  }

  private Sender trackedReplies(PortRef client) {
    StepPair asked = steps(client, HEADER);
    return new Sender(
        client + " is answered",
        HEADER.swapped(),
        node(asked.from().firstReply().orElse(Step.DROP)),
        node(asked.to().firstReply().orElse(Step.DROP)),
        plan.fenced().contains(asked));
  }

  /** The hops that the ingress classes suggest for a header that leaves this hop's boxes. */
  private Set<Node> candidateHops(Phase phase, Header header, Node at) {
    return candidateHops.computeIfAbsent(
        List.of(phase, header, at.crossing),
        key -> {
          Set<Node> found = new HashSet<>();
          for (PortRef port : List.of(CLIENTS.get(0), CLIENTS.get(1), SERVER)) {
            StepPair sent = steps(port, header);
            StepPair asked = steps(port, header.swapped());
            Step oldReply = asked.from().firstReply().orElse(Step.DROP);
            Step newReply = asked.to().firstReply().orElse(Step.DROP);
            for (String crossing : at.lookalikes()) {
              candidate(phase, sent, sent.from(), sent.to(), crossing).ifPresent(found::add);
              candidate(phase, asked, oldReply, newReply, crossing).ifPresent(found::add);
            }
          }
          return found;
        });
  }

  private Optional<Node> candidate(
      Phase phase, StepPair first, Step from, Step to, String crossing) {
    List<Step> chains =
        switch (phase) {
          case OLD -> List.of(from);
          case STAGE, FENCE -> List.of(from, to);
          case TURN, ADMIT -> plan.fenced().contains(first) ? List.of(to) : List.of(to, from);
          case COLLECT -> List.of(to);
        };
    return chains.stream()
        .flatMap(chain -> chain.hops().stream())
        .map(this::node)
        .filter(hop -> hop.crossing.equals(crossing))
        .findFirst();
  }

  private Node node(Step step) {
    Node node = nodes.get(step);
    if (node == null) {
      node = new Node(step);
      nodes.put(step, node);
    }
    return node;
  }

  private enum Phase {
    OLD,
    STAGE,
    FENCE,
    TURN,
    ADMIT,
    COLLECT
  }

  private record Stage(List<Phase> phases, int waitMs) {}

  private record Sender(String name, Header header, Node old, Node next, boolean fenced) {}

  /** A frame in a box, with the most time that its boxes took since the current wait began. */
  private record Frame(int sender, Node hop, String crossed, int waitedMs, Phase entered) {
    Frame with(int waited, Phase phase) {
      return new Frame(sender, hop, crossed, waited, phase);
    }
  }

  private record State(int stage, int sent, List<Frame> frames, Map<String, Node> records) {}

  /** A step that compares by identity, since the search compares millions. */
  private final class Node {
    final Step step;
    final Node following;
    final String crossing;
    final String chain;
    final boolean labelled;
    final boolean spans;
    final boolean isOld;
    final boolean isNew;

    Node(Step step) {
      Hop hop = step instanceof Hop it ? it : null;
      this.step = step;
      following = hop == null ? null : node(hop.next());
      crossing =
          hop == null || hop.pool().role() == Step.Role.TAP
              ? ""
              : hop.pool().type() + hop.pool().pass() + hop.side() + " ";
      chain = hop == null ? step.describe() : crossing + following.chain;
      labelled = hop != null && hop.pool().labelled();
      spans = hop != null && hop.pool().type().equals("x");
      isOld = old.steps().contains(step);
      isNew = next.steps().contains(step);
    }

    /** The crossings that a switch cannot tell from this one as a frame comes out. */
    List<String> lookalikes() {
      return crossing.startsWith("one") ? List.of("one0IN ", "one0OUT ") : List.of(crossing);
    }

    boolean isInstalled(Phase phase) {
      return phase == Phase.OLD ? isOld : phase != Phase.COLLECT || isNew;
    }
  }

  private final class Search {
    private final List<Sender> senders;
    private final Set<List<Node>> handovers = new HashSet<>();
    private final boolean lossless;
    private final Set<State> seen = new HashSet<>();
    private final Deque<State> open = new ArrayDeque<>();
    private String fault;

    Search(List<Sender> senders, Set<StepPair> handovers, boolean lossless) {
      this.senders = senders;
      this.lossless = lossless;
      for (StepPair pair : handovers) {
        this.handovers.add(List.of(node(pair.from()), node(pair.to())));
        this.handovers.add(List.of(node(pair.to()), node(pair.from())));
      }
    }

    Optional<String> run() {
      visit(new State(0, 0, List.of(), Map.of()));
      for (Sender sender : senders) {
        Map<String, Node> records = new TreeMap<>();
        for (Node hop = sender.old; hop.following != null; hop = hop.following) {
          if (hop.step.tracked() && !hop.labelled) {
            records.put(hop.crossing, hop);
          }
        }
        visit(new State(0, 0, List.of(), records));
      }
      while (!open.isEmpty() && fault == null) {
        State state = open.pop();
        advance(state);
        for (Phase phase : stages.get(state.stage).phases) {
          for (int i = 0; i < senders.size() && state.sent < FRAMES; i++) {
            send(state, i, phase);
          }
          for (Frame frame : state.frames) {
            if (frame.entered.compareTo(phase) <= 0) {
              leave(state, frame, phase);
            }
          }
        }
      }
      return Optional.ofNullable(fault);
    }

    private void visit(State state) {
      if ((state.sent < FRAMES || !state.frames.isEmpty()) && seen.add(state)) {
        open.push(state);
      }
    }

    /** A wait can end with a frame under way only if its boxes may take longer than the wait. */
    private void advance(State state) {
      int waitMs = stages.get(state.stage).waitMs;
      if (state.stage + 1 < stages.size()
          && state.frames.stream()
              .allMatch(frame -> frame.waitedMs == UNTIMED || frame.waitedMs + HOLD_MS > waitMs)) {
        int waited = stages.get(state.stage + 1).waitMs == UNTIMED ? UNTIMED : 0;
        List<Frame> frames = state.frames.stream().map(f -> f.with(waited, Phase.OLD)).toList();
        visit(new State(state.stage + 1, state.sent, frames, state.records));
      }
    }

    private void send(State state, int from, Phase phase) {
      Sender sender = senders.get(from);
      boolean held = sender.fenced && (phase == Phase.FENCE || phase == Phase.TURN);
      if (!held) {
        Node first = phase.compareTo(Phase.ADMIT) < 0 ? sender.old : sender.next;
        arrive(
            new State(state.stage, state.sent + 1, state.frames, state.records),
            new Frame(from, first, "", UNTIMED, Phase.OLD));
      }
    }

    /** Takes a frame to the switch of its next hop, or to the end of its chain. */
    private void arrive(State state, Frame frame) {
      Sender sender = senders.get(frame.sender);
      Node hop = frame.hop;
      if (hop.following == null) {
        String path = frame.crossed + hop.chain;
        if (!hop.step.equals(Step.DROP)
            && !path.equals(sender.old.chain)
            && !path.equals(sender.next.chain)) {
          fault = sender.name + ": " + path;
        }
        visit(state);
        return;
      }
      for (Phase phase : stages.get(state.stage).phases) {
        Node record = record(state, hop, phase);
        boolean writes = hop.step.tracked() && !hop.labelled;
        boolean admitted =
            writes
                ? record == null || record == hop || yields(record, hop, phase)
                : hop.labelled || onward(candidateHops(phase, sender.header, hop)).size() <= 1;
        if (!admitted || !hop.isInstalled(phase)) {
          lose(state, frame, phase);
          continue;
        }
        if (hop.crossing.isEmpty()) {
          // A tap gets a copy, and the frame itself goes straight on.
          arrive(
              state,
              new Frame(frame.sender, hop.following, frame.crossed, frame.waitedMs, Phase.OLD));
          continue;
        }
        Map<String, Node> records = new TreeMap<>(state.records);
        if (writes) {
          records.put(hop.crossing, hop);
        }
        List<Frame> frames = new ArrayList<>(state.frames);
        // A frame that is in a box already went in no later than this one does.
        frames.replaceAll(f -> f.waitedMs == UNTIMED ? f.with(frame.waitedMs, f.entered) : f);
        frames.add(frame.with(frame.waitedMs, hop.spans ? Phase.OLD : phase));
        frames.sort(Comparator.comparingInt(Frame::hashCode));
        visit(new State(state.stage, state.sent, frames, records));
      }
    }

    private void leave(State before, Frame frame, Phase phase) {
      List<Frame> others = new ArrayList<>(before.frames);
      others.remove(frame);
      State state = new State(before.stage, before.sent, others, before.records);
      Node hop = frame.hop;
      if (hop.labelled) {
        proceed(state, frame, hop.isInstalled(phase) ? Set.of(hop.following) : Set.of(), phase);
        return;
      }
      Set<Node> offered = candidateHops(phase, senders.get(frame.sender).header, hop);
      Node record = record(state, hop, phase);
      boolean recalls =
          record != null
              && !hop.spans
              && (offered.isEmpty()
                  || offered.stream().anyMatch(candidate -> candidate.step.tracked()));
      if (recalls) {
        proceed(state, frame, Set.of(record.following), phase);
      }
      if (!recalls || !lossless) {
        proceed(state, frame, onward(offered), phase);
      }
    }

    private void proceed(State state, Frame frame, Set<Node> choices, Phase phase) {
      if (choices.size() != 1) {
        lose(state, frame, phase);
        return;
      }
      int waited = frame.waitedMs == UNTIMED ? UNTIMED : frame.waitedMs + HOLD_MS;
      String crossed = frame.crossed + frame.hop.crossing;
      if (crossed.length() > 60) {
        fault = senders.get(frame.sender).name + ": loops through " + crossed;
      }
      arrive(state, new Frame(frame.sender, choices.iterator().next(), crossed, waited, Phase.OLD));
    }

    private void lose(State state, Frame frame, Phase phase) {
      if (lossless) {
        fault =
            "%s: lost at %sin %s"
                .formatted(senders.get(frame.sender).name, frame.hop.crossing, phase);
      }
      visit(state);
    }

    private Node record(State state, Node hop, Phase phase) {
      Node record = state.records.get(hop.crossing);
      return record != null && record.isInstalled(phase) ? record : null;
    }

    /**
     * A conntrack entry of a version that has been collected yields to the next, as during the
     * rollout.
     */
    private boolean yields(Node record, Node hop, Phase phase) {
      return phase != Phase.OLD && handovers.contains(List.of(record, hop));
    }

    private Set<Node> onward(Set<Node> offered) {
      Set<Node> steps = new HashSet<>();
      offered.forEach(candidate -> steps.add(candidate.following));
      return steps;
    }
  }
}
