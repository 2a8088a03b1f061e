package dev.steer.core.simulation;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Port;
import dev.steer.core.network.Switch;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An imaginary switch, which runs frames through a flow table as Open vSwitch would. It starts with
 * no connections, and remembers those that its frames record.
 */
public final class SimulatedDatapath {
  private final Switch owner;
  private final Map<Integer, List<Flow>> tables = new HashMap<>();
  private final SimulatedConntrack conntrack = new SimulatedConntrack();

  /** A frame that leaves by a port. */
  public record Sent(int port, SimulatedFrame frame) {}

  /** One visit to a table, and the flow that matched, if any did. */
  public record Lookup(int table, @Nullable Flow flow) {}

  /** All that happened to a frame and its copies, in order. */
  public record Passage(List<Lookup> lookups, List<Sent> sent) {}

  public SimulatedDatapath(Switch owner, FlowTable table) {
    this.owner = owner;
    for (List<Flow> section : table.sections().values()) {
      section.forEach(
          flow -> tables.computeIfAbsent(flow.table(), id -> new ArrayList<>()).add(flow));
    }
  }

  public Passage receive(int port, SimulatedFrame frame) {
    Passage passage = new Passage(new ArrayList<>(), new ArrayList<>());
    lookUp(0, frame.onWire().set(Field.IN_PORT, port), passage);
    return passage;
  }

  private void lookUp(int table, SimulatedFrame frame, Passage passage) {
    Flow best = find(table, frame);
    passage.lookups().add(new Lookup(table, best));
    if (best != null) {
      run(best.actions(), frame, passage);
    }
  }

  /** The flow that takes a frame in one table. A conjunction must beat every ordinary flow. */
  public @Nullable Flow find(int table, SimulatedFrame frame) {
    record Candidate(int priority, int id) {}

    List<Flow> flows = tables.getOrDefault(table, List.of());
    Flow best = ordinary(flows, frame);
    int priority = best == null ? -1 : best.priority();
    Map<Candidate, BitSet> heard = new HashMap<>();
    for (Flow flow : flows) {
      if (flow.priority() > priority && isClause(flow) && frame.matches(flow.match())) {
        for (Action action : flow.actions()) {
          Action.Conjunction part = (Action.Conjunction) action;
          BitSet clauses =
              heard.computeIfAbsent(new Candidate(flow.priority(), part.id()), key -> new BitSet());
          clauses.set(part.clause());
          if (clauses.cardinality() == part.clauses()) {
            priority = flow.priority();
            best = ordinary(flows, frame.copy().set(Field.CONJ_ID, part.id()));
          }
        }
      }
    }
    return best;
  }

  private static @Nullable Flow ordinary(List<Flow> flows, SimulatedFrame frame) {
    Flow best = null;
    for (Flow flow : flows) {
      if ((best == null || flow.priority() > best.priority())
          && !isClause(flow)
          && frame.matches(flow.match())) {
        best = flow;
      }
    }
    return best;
  }

  private static boolean isClause(Flow flow) {
    return !flow.actions().isEmpty() && flow.actions().get(0) instanceof Action.Conjunction;
  }

  private void run(List<Action> actions, SimulatedFrame frame, Passage passage) {
    for (Action action : actions) {
      if (action instanceof Action.Resubmit resubmit) {
        lookUp(resubmit.table(), frame, passage);
      } else if (action instanceof Action.Clone clone) {
        run(clone.actions(), frame.copy(), passage);
      } else if (action instanceof Action.Ct ct) {
        SimulatedFrame tracked =
            conntrack.track(frame, ct, marked -> run(ct.exec(), marked, passage));
        if (ct.table() != Action.Ct.NO_TABLE) {
          lookUp(ct.table(), tracked, passage);
        }
      } else if (action instanceof Action.Output output) {
        send(output.port(), frame, passage);
      } else if (action instanceof Action.OutputFrom output) {
        send(frame.read(output.slice()).intValue(), frame, passage);
      } else if (action instanceof Action.FirstLive live) {
        frame.write(
            live.to(),
            live.ports().stream().filter(this::up).findFirst().orElse(Action.FirstLive.NONE));
      } else if (!(action instanceof Action.Controller)) {
        rewrite(action, frame);
      }
    }
  }

  private static void rewrite(Action action, SimulatedFrame frame) {
    if (action instanceof Action.Load load) {
      frame.write(load.slice(), load.value());
    } else if (action instanceof Action.Move move) {
      frame.write(move.to(), frame.read(move.from()));
    } else if (action instanceof Action.Push push) {
      frame.push(push.slice());
    } else if (action instanceof Action.Pop pop) {
      frame.pop(pop.slice());
    } else if (action instanceof Action.Multipath hash) {
      frame.write(hash.to(), SymmetricHash.of(frame, hash));
    } else if (action instanceof Action.PushVlan) {
      frame.pushVlan();
    } else if (action instanceof Action.PopVlan) {
      frame.popVlan();
    } else if (action instanceof Action.EncapNsh) {
      frame.encapNsh();
    } else if (action instanceof Action.EncapEthernet) {
      frame.encapEthernet();
    } else if (action instanceof Action.Decap) {
      frame.decap();
    } else if (!(action instanceof Action.DecNshTtl
        || action instanceof Action.EncapMpls
        || action instanceof Action.DecapMpls)) {
      throw new IllegalArgumentException("cannot simulate " + action);
    }
  }

  private void send(int port, SimulatedFrame frame, Passage passage) {
    int ingress = (int) frame.get(Field.IN_PORT);
    if (port != ingress) {
      passage.sent().add(new Sent(port == Action.Output.IN_PORT ? ingress : port, frame.onWire()));
    }
  }

  private boolean up(int number) {
    Port port = owner.ports().get(number);
    return port != null && port.up();
  }
}
