package dev.steer.apps.pipeline;

import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.Match;
import dev.steer.core.flow.Slice;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes a flow for the manual, with registers and tables by name. */
final class FlowNotation {
  private FlowNotation() {}

  static String of(Flow flow) {
    Table table = Table.values()[flow.table()];
    String match =
        flow.match().terms().stream()
            .flatMap(term -> term(table, term))
            .collect(Collectors.joining(" "));
    return wrap(
            "%s (%d) priority=%d %s".formatted(table, table.id(), flow.priority(), match), "      ")
        + wrap("    -> " + actions(flow.actions()), "       ");
  }

  private static String wrap(String line, String indent) {
    int at = line.lastIndexOf(' ', 100);
    return line.length() <= 100 || at <= indent.length()
        ? line.stripTrailing() + "\n"
        : line.substring(0, at) + "\n" + wrap(indent + line.substring(at + 1), indent);
  }

  /** A register is split into the slices that the table declares. */
  private static Stream<String> term(Table table, Match.Term term) {
    List<String> parts = new ArrayList<>();
    for (String name : table.reads()) {
      for (Slice slice : Declaration.slices(name)) {
        long whole = Declaration.mask(slice) & term.field().onesLo();
        long mask = term.maskLo() & whole;
        if (slice.field() == term.field() && mask != 0) {
          String value = number((term.lo() & mask) >>> slice.offset());
          parts.add(
              (name.contains("_WAY") ? name(slice) : name)
                  + "="
                  + value
                  + (mask == whole ? "" : "/" + number(mask >>> slice.offset())));
        }
      }
    }
    return parts.stream();
  }

  private static String number(long value) {
    return value >= 0 && value < 1000 ? Long.toString(value) : "0x" + Long.toHexString(value);
  }

  private static String name(Slice slice) {
    for (var register : Declaration.REGISTERS.entrySet()) {
      int part = register.getValue().indexOf(slice);
      if (part >= 0) {
        return register.getKey()
            + (register.getValue().size() == 1 ? "" : "." + Declaration.PARTS.get(part));
      }
    }
    if (slice.equals(Registers.THIS_WAY.word()) || slice.equals(Registers.OTHER_WAY.word())) {
      return slice.equals(Registers.THIS_WAY.word()) ? "THIS_WAY" : "OTHER_WAY";
    }
    return slice.toString();
  }

  private static String actions(List<Action> actions) {
    return actions.isEmpty()
        ? "nothing"
        : actions.stream().map(FlowNotation::action).collect(Collectors.joining(", "));
  }

  private static String action(Action action) {
    if (action instanceof Action.Resubmit to) {
      return "resubmit(" + Table.values()[to.table()] + ")";
    } else if (action instanceof Action.Load load) {
      return name(load.slice()) + "=" + number(load.value());
    } else if (action instanceof Action.Move move) {
      return name(move.to()) + "=" + name(move.from());
    } else if (action instanceof Action.Ct ct) {
      return "ct(%szone=%s, table=%s%s)"
          .formatted(
              ct.commit() ? "commit, " : "",
              name(ct.zone()),
              Table.values()[ct.table()],
              ct.exec().isEmpty() ? "" : ", exec(" + actions(ct.exec()) + ")");
    } else if (action instanceof Action.Output output) {
      return "output:" + output.port();
    } else if (action instanceof Action.OutputFrom output) {
      return "output:" + name(output.slice());
    } else if (action instanceof Action.FirstLive live) {
      return name(live.to()) + "=first_live" + live.ports();
    }
    return action instanceof Action.PushVlan
        ? "push_vlan"
        : action instanceof Action.PopVlan ? "pop_vlan" : action.toString();
  }
}
