package dev.steer.core.flow;

import dev.steer.core.Fabric;
import dev.steer.core.network.Port;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Flows that a switch accepts, which between them use every field and every action. */
public final class RandomFlows {
  private final Random random;

  public RandomFlows(long seed) {
    random = new Random(seed);
  }

  public List<Flow> flows(int count) {
    return IntStream.range(0, count).mapToObj(this::flow).toList();
  }

  private Flow flow(int priority) {
    Match match = Match.ANY;
    List<Field> fields =
        new ArrayList<>(
            List.of(
                Field.ETH_SRC,
                Field.ETH_DST,
                Field.PKT_MARK,
                Field.CT_ZONE,
                Field.CT_MARK,
                Field.CT_LABEL,
                register(),
                Field.IN_PORT));
    int kind = random.nextInt(5);
    boolean ip = kind == 2 || kind == 3;
    if (kind == 4) {
      match = match.with(Field.ETH_TYPE, 0x894f);
      fields.addAll(List.of(Field.NSH_NP, Field.NSH_SPI, Field.NSH_SI, Field.NSH_C1));
    } else if (kind == 1) {
      match = match.with(Field.ETH_TYPE, 0x0806);
    } else if (ip) {
      boolean six = kind == 3;
      match = match.with(Field.ETH_TYPE, six ? 0x86dd : 0x0800);
      fields.addAll(
          six ? List.of(Field.IPV6_SRC, Field.IPV6_DST) : List.of(Field.IPV4_SRC, Field.IPV4_DST));
      fields.add(Field.IP_DSCP);
      int proto = pick(6, 17, six ? 58 : 1, 47);
      match = match.with(Field.IP_PROTO, proto);
      fields.addAll(
          switch (proto) {
            case 6 -> List.of(Field.TCP_SRC, Field.TCP_DST, Field.TCP_FLAGS);
            case 17 -> List.of(Field.UDP_SRC, Field.UDP_DST);
            case 1 -> List.of(Field.ICMPV4_TYPE);
            case 58 -> List.of(Field.ICMPV6_TYPE);
            default -> List.of();
          });
      match =
          match.with(Field.IP_FRAG, proto == 47 ? pick(0, 1, 3) : pick(0, 1), random.nextInt(4));
      // A flow that matches on "invalid" (0x10) may not commit.
      match = match.with(Field.CT_STATE, random.nextInt(64) & ~0x10, random.nextInt(64));
    }
    for (Field field : fields) {
      match = random.nextBoolean() ? match : constrain(match, field);
    }
    match =
        pick(
            match,
            match.with(Field.VLAN_TCI, 0),
            match.with(Field.VLAN_TCI, 0, 0x1000),
            match.with(
                Field.VLAN_TCI, 0x1000 | random.nextInt(4096), 0x1000 | random.nextInt(4096)),
            match.with(Field.VLAN_TCI, 0x1000 | random.nextInt(65536)),
            match.with(Field.VLAN_TCI.slice(0, 12), 7));
    List<Action> actions = actions(fields, ip, 2);
    if (kind == 4) {
      actions.addAll(List.of(new Action.DecNshTtl(), new Action.Decap()));
      actions.addAll(
          List.of(new Action.EncapMpls(), new Action.DecapMpls(0x894f), new Action.Decap()));
    } else if (random.nextInt(4) == 0) {
      Slice path = slice(Field.NSH_SPI, 24);
      actions.add(new Action.EncapNsh(1 + random.nextInt(2)));
      actions.add(new Action.Move(register().slice(0, path.bits()), path));
      actions.add(new Action.EncapEthernet());
    }
    return new Flow(random.nextInt(10, 20), priority, match, actions, random.nextLong());
  }

  private Match constrain(Match match, Field field) {
    if (field == Field.IN_PORT) {
      return match.with(field, port());
    }
    boolean exact = !field.maskable() || random.nextBoolean();
    long lo = random.nextLong() & field.onesLo();
    return match.with(
        field,
        random.nextLong() & field.onesHi(),
        lo,
        exact ? field.onesHi() : random.nextLong() & field.onesHi(),
        exact ? field.onesLo() : random.nextLong() & field.onesLo());
  }

  private List<Action> actions(List<Field> readable, boolean ip, int depth) {
    List<Action> actions = new ArrayList<>();
    for (int left = random.nextInt(5); left > 0; left--) {
      Slice from = slice(readable.get(random.nextInt(readable.size())), 32);
      Slice port = register().slice(pick(0, 16), 16);
      switch (random.nextInt(13)) {
        case 0 ->
            actions.add(new Action.Output(pick(port(), Action.Output.IN_PORT, Fabric.CONTROLLER)));
        case 1 -> actions.add(new Action.OutputFrom(port));
        case 2 -> actions.add(new Action.Controller(random.nextInt(2)));
        case 3 ->
            actions.add(
                load(
                    pick(
                        register(), Field.IN_PORT, Field.VLAN_TCI, Field.ETH_SRC, Field.PKT_MARK)));
        case 4 -> actions.add(new Action.Move(from, register().slice(0, from.bits())));
        case 5 ->
            actions.addAll(
                List.of(new Action.Push(from), new Action.Pop(pick(port, Field.IN_PORT.all()))));
        case 6 ->
            actions.addAll(
                List.of(
                    new Action.PushVlan(),
                    new Action.Load(Field.VLAN_TCI.all(), 0x1005),
                    new Action.PopVlan()));
        case 7 -> actions.add(new Action.Resubmit(random.nextInt(254)));
        case 8 ->
            actions.add(
                new Action.Multipath(
                    pick(Action.Multipath.Fields.values()),
                    random.nextInt(65536),
                    random.nextInt(1, 65537),
                    port));
        case 9 ->
            actions.add(
                new Action.FirstLive(
                    Stream.generate(this::port).limit(random.nextInt(6)).toList(), port));
        case 10 ->
            actions.add(
                new Action.Clone(depth == 0 ? List.of() : actions(readable, ip, depth - 1)));
        case 11 ->
            actions.addAll(
                ip
                    ? List.of(
                        load(Field.IP_DSCP),
                        new Action.Move(register().slice(3, 6), Field.IP_DSCP.all()))
                    : List.of());
        default -> actions.addAll(ip ? List.of(ct(port)) : List.of());
      }
    }
    return actions;
  }

  private Action ct(Slice zone) {
    boolean commit = random.nextBoolean();
    List<Action> exec =
        List.of(
            load(Field.CT_MARK),
            load(Field.CT_LABEL),
            new Action.Move(register().all(), Field.CT_LABEL.slice(80, 32)));
    return new Action.Ct(
        zone,
        pick(Action.Ct.NO_TABLE, 30),
        commit,
        commit && random.nextBoolean(),
        commit ? exec : List.of());
  }

  private Action load(Field field) {
    Slice slice = slice(field, 64);
    return new Action.Load(slice, random.nextLong() >>> 64 - slice.bits());
  }

  private Slice slice(Field field, int most) {
    int widest = Math.min(most, field.width());
    int bits = pick(widest, random.nextInt(widest) + 1);
    return field.slice(random.nextInt(field.width() - bits + 1), bits);
  }

  private int port() {
    return pick(Port.LOCAL, random.nextInt(1, 0xff00));
  }

  private Field register() {
    return Field.valueOf("REG" + random.nextInt(16));
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
