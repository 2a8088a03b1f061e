package dev.steer.apps.pipeline.edge;

import static dev.steer.apps.pipeline.dsl.Actions.load;
import static dev.steer.apps.pipeline.dsl.Actions.move;
import static dev.steer.apps.pipeline.dsl.Actions.pop;
import static dev.steer.apps.pipeline.dsl.Actions.push;
import static dev.steer.apps.pipeline.dsl.Actions.run;
import static dev.steer.apps.pipeline.dsl.Actions.sequence;
import static dev.steer.apps.pipeline.dsl.Actions.zero;
import static dev.steer.apps.pipeline.dsl.Condition.BY_DEFAULT;
import static dev.steer.apps.pipeline.dsl.Condition.CT_REPLY;
import static dev.steer.apps.pipeline.dsl.Condition.IP;
import static dev.steer.apps.pipeline.dsl.Condition.IPV4;
import static dev.steer.apps.pipeline.dsl.Condition.IPV6;
import static dev.steer.apps.pipeline.dsl.Condition.NEIGHBOURLY;
import static dev.steer.apps.pipeline.dsl.Condition.UDP;
import static dev.steer.apps.pipeline.dsl.Condition.WHOLE;
import static dev.steer.apps.pipeline.dsl.Condition.all;
import static dev.steer.apps.pipeline.dsl.Condition.either;
import static dev.steer.apps.pipeline.dsl.Condition.is;
import static dev.steer.apps.pipeline.dsl.Condition.masked;
import static dev.steer.apps.pipeline.dsl.Condition.oneOf;
import static dev.steer.apps.pipeline.dsl.Condition.within;
import static dev.steer.apps.pipeline.spec.Registers.DROP;
import static dev.steer.apps.pipeline.spec.Registers.MODE;
import static dev.steer.apps.pipeline.spec.Registers.STEP;
import static dev.steer.apps.pipeline.spec.Registers.ZONE;

import dev.steer.apps.pipeline.conntrack.ConntrackFlows;
import dev.steer.apps.pipeline.dsl.Condition;
import dev.steer.apps.pipeline.dsl.FlowBuilder;
import dev.steer.apps.pipeline.dsl.FlowBuilder.Cases;
import dev.steer.apps.pipeline.spec.DropReason;
import dev.steer.apps.pipeline.spec.Registers.CtCaller;
import dev.steer.apps.pipeline.spec.Registers.Mode;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.policy.model.Prefix;
import java.util.ArrayList;
import java.util.List;

/** Parts the frames that a plain LAN would switch from those that follow policy. */
public final class LanFlows {
  private static final long BROADCAST = 0xffffffffffffL;
  private static final long LINK_LOCAL_GROUPS = 0x0180c2000000L;

  /** Further VLAN tags, MPLS, PPPoE, MACsec, PBB, NSH and TRILL. */
  private static final Condition CONCEALING =
      oneOf(
          Field.ETH_TYPE,
          0x8100,
          0x88a8,
          0x9100,
          0x9200,
          0x9300,
          0x8847,
          0x8848,
          0x8864,
          0x88e5,
          0x88e7,
          0x894f,
          0x22f3);

  private static final Condition TO_EVERYONE =
      all(IPV4, is(Field.ETH_DST, BROADCAST), is(Field.IPV4_DST, 0xffffffffL));
  private static final List<Dhcp> DHCP =
      List.of(
          new Dhcp(IPV4, BROADCAST, "255.255.255.255", Field.IPV4_SRC, Field.IPV4_DST, 68, 67),
          new Dhcp(IPV6, 0x333300010002L, "ff02::1:2", Field.IPV6_SRC, Field.IPV6_DST, 546, 547));

  private LanFlows() {}

  /**
   * One version of DHCP. A unicast answer is exempt from policy only if its receiver has just
   * asked. Every switch notes each request in a zone of its own, under addresses made from the
   * client's MAC, since the client has none yet.
   */
  private record Dhcp(
      Condition family,
      long serversMac,
      String servers,
      Field source,
      Field target,
      int client,
      int server) {
    /** A request to all servers, whatever its MAC. */
    Condition request() {
      return all(within(Prefix.parse(servers), false), ports(client, server));
    }

    List<Action> addressToAllServers() {
      Prefix all = Prefix.parse(servers);
      return target.width() > 64
          ? List.of(load(target.slice(64, 64), all.hi()), load(target.slice(0, 64), all.lo()))
          : List.of(load(target.all(), all.lo()));
    }

    Condition answer() {
      return all(family, ports(server, client));
    }

    private static Condition ports(int from, int to) {
      return all(UDP, WHOLE, is(Field.UDP_SRC, from), is(Field.UDP_DST, to));
    }

    static List<Action> disguise(Field mac, Field clientAddress, Field serverAddress) {
      List<Action> actions = new ArrayList<>();
      actions.addAll(zero(clientAddress));
      actions.addAll(zero(serverAddress));
      actions.add(move(mac.slice(0, 32), clientAddress.slice(0, 32)));
      actions.add(move(mac.slice(32, 16), serverAddress.slice(0, 16)));
      return actions;
    }
  }

  /**
   * Adds the cases of a client's unicast request that the default would drop. It goes to the MAC
   * that it names, but addressed to all servers. So it reaches nothing that a broadcast would not,
   * and no router forwards it.
   */
  static void renewals(Cases admitted, int deliver) {
    for (Dhcp dhcp : DHCP) {
      admitted
          .when(is(STEP, DROP), BY_DEFAULT, dhcp.family, Dhcp.ports(dhcp.client, dhcp.server))
          .then(sequence(dhcp.addressToAllServers(), load(STEP, deliver), run(Table.START_STEP)));
    }
  }

  /** The flows of a switch whose own zone is {@code zone}; {@code deliver} is a step's id. */
  public static List<Flow> flows(int deliver, int zone) {
    FlowBuilder out = new FlowBuilder();
    List<Action> plain = List.of(load(STEP, deliver), run(Table.START_STEP));
    Cases kind = out.cases(Table.LAN_OR_POLICY);
    kind.when(CONCEALING).drop(DropReason.CONCEALED);
    kind.when(masked(Field.ETH_DST, LINK_LOCAL_GROUPS, BROADCAST & ~0xf)).stop();
    kind.when(NEIGHBOURLY).then(plain);
    kind.when(TO_EVERYONE, DHCP.get(0).answer()).then(plain);

    ConntrackFlows.after(out, zone, CtCaller.INGRESS, is(MODE, Mode.DHCP), IP, WHOLE)
        .then(load(MODE, Mode.TRY), run(Table.CHECK_DHCP_ANSWER));
    Cases answers = out.cases(Table.CHECK_DHCP_ANSWER);
    for (Dhcp dhcp : DHCP) {
      kind.when(is(Field.ETH_DST, dhcp.serversMac), dhcp.request()).then(plain);

      List<Action> commit = new ArrayList<>(Dhcp.disguise(Field.ETH_SRC, dhcp.source, dhcp.target));
      commit.add(load(ZONE, zone));
      commit.add(new Action.Ct(ZONE, Action.Ct.NO_TABLE, true, false, List.of()));
      out.entry(Table.TRACK_DHCP_REQUEST, dhcp.request()).then(new Action.Clone(commit));

      List<Action> check = new ArrayList<>();
      check.addAll(List.of(push(dhcp.source.all()), push(dhcp.target.all())));
      check.addAll(Dhcp.disguise(Field.ETH_DST, dhcp.target, dhcp.source));
      check.addAll(List.of(load(ZONE, zone), load(MODE, Mode.DHCP), run(Table.CT_LOOKUP)));
      kind.when(dhcp.answer()).then(check);

      Action target = pop(dhcp.target.all());
      Action source = pop(dhcp.source.all());
      answers
          .when(dhcp.family, CT_REPLY)
          .then(target, source, load(STEP, deliver), run(Table.START_STEP));
      answers.when(dhcp.family).then(target, source, run(Table.SENDER_CLASS), run(Table.INGRESS));
    }
    kind.when(IP).then(run(Table.INGRESS));
    kind.when().then(plain);
    return out.flows();
  }

  /** A DHCP request whose IP destination is all servers, as that of a readdressed one is. */
  public static Condition dhcpRequest() {
    return either(DHCP.stream().map(Dhcp::request).toArray(Condition[]::new));
  }
}
