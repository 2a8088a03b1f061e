package dev.steer.apps.pipeline.classifier;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.CompiledVersions;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.pipeline.PolicyFlows;
import dev.steer.apps.pipeline.input.PolicyProgram;
import dev.steer.apps.pipeline.spec.Cookies;
import dev.steer.apps.pipeline.spec.Registers;
import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.flow.Flow;
import dev.steer.core.flow.FlowTable;
import dev.steer.core.network.Switch;
import dev.steer.core.simulation.SimulatedDatapath;
import dev.steer.core.simulation.SimulatedFrame;
import dev.steer.policy.compiler.Compilation;
import dev.steer.policy.compiler.Compiler;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.table.IngressClass;
import dev.steer.policy.table.Rule;
import dev.steer.policy.table.RuleTable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClassifierFlowsTest {
  private static final String TYPES = "types: [{name: a, context: vlan}, {name: b, context: vlan}]";

  /** Names, found by search, under which two policies' conjunctions would like the same number. */
  private static final List<String> RIVALS = List.of("p7506", "q76254");

  @Test
  void editedFlowsEqualFreshOnesAndClassifyAsEachVersionDoes() {
    int conjunctive = 0;
    for (int seed = 0; seed < 4; seed++) {
      Random random = new Random(seed);
      Map<Integer, String> policies = new TreeMap<>();
      Deployment at = CompiledVersions.initial();
      PolicyProgram program = new PolicyFlows(at);
      for (int edit = 0; edit < 15; edit++) {
        int number = random.nextInt(8);
        policies.put(number, policy(number, random));
        if (random.nextInt(5) == 0 && policies.size() > 1) {
          policies.remove(number);
        }
        Deployment staged = stage(at, String.join("", policies.values()));
        at = staged.finished();
        for (Deployment deployment : List.of(staged, at)) {
          program = new PolicyFlows(deployment, program);
          assertThat(program.classifierFlows())
              .as("seed %d, edit %d", seed, edit)
              .isEqualTo(new PolicyFlows(deployment).classifierFlows());
          assertThat(program.classifierFlows().stream().map(Flow::key)).doesNotHaveDuplicates();
          conjunctive += compare(program, deployment.tables(), random);
        }
      }
    }
    assertThat(conjunctive).isGreaterThan(500);
  }

  @Test
  void moreConjunctionsThanFitInOneFlowStillMatch() {
    String policies =
        IntStream.range(0, 4_050)
            .mapToObj(
                i ->
                    "- {name: p%d, match: {proto: tcp, dst: [%s], dstPort: '!80'}, via: [%s]}\n"
                        .formatted(
                            i,
                            IntStream.of(1, 3, 5, 7)
                                .mapToObj(host -> "10.%d.%d.%d".formatted(i >> 8, i & 255, host))
                                .collect(Collectors.joining(", ")),
                            i % 2 == 0 ? "a" : "b"))
            .collect(Collectors.joining());
    Deployment deployment = stage(CompiledVersions.initial(), policies).finished();
    PolicyProgram program = new PolicyFlows(deployment);
    assertThat(program.classifierFlows().stream().mapToInt(flow -> flow.actions().size()).max())
        .hasValue(4_000);
    SimulatedDatapath datapath = datapath(program);
    for (int i = 0; i < 4_050; i += 27) {
      Header header = Header.parse("tcp 9.9.9.9:9 10.%d.%d.3:81".formatted(i >> 8, i & 255));
      assertThat(find(datapath, program, IngressClass.ELSEWHERE, header, 1).cookie())
          .isEqualTo(Cookies.rule(Cookies.tag("p" + i)));
    }
  }

  @Test
  void conjunctionsThatWantOneNumberStayApartWhicheverComesOrGoes() {
    List<String> policies =
        new ArrayList<>(
            List.of(
                "- {name: %s, via: [a], match: {proto: tcp, dst: [10.0.0.1, 10.0.0.3, 10.0.0.5], dstPort: '!80'}}\n",
                "- {name: %s, via: [b], match: {proto: tcp, dst: [10.0.0.2, 10.0.0.4, 10.0.0.7], dstPort: '!79'}}\n",
                "- {name: plain, via: [b], match: {proto: udp, dstPort: 80}}\n"));
    ToIntFunction<String> first = wishes(policies.get(0));
    ToIntFunction<String> second = wishes(policies.get(1));
    assertThat(first.applyAsInt(RIVALS.get(0))).isEqualTo(second.applyAsInt(RIVALS.get(1)));
    policies.set(0, policies.get(0).formatted(RIVALS.get(0)));
    policies.set(1, policies.get(1).formatted(RIVALS.get(1)));
    String filler =
        IntStream.range(0, 4)
            .mapToObj(
                i ->
                    "- {name: f%1$d, via: [a], match: {proto: tcp, dst: 10.9.9.%1$d}}\n"
                        .formatted(i))
            .collect(Collectors.joining());

    Random random = new Random(1);
    BitSet present = new BitSet();
    Deployment at = stage(CompiledVersions.initial(), filler).finished();
    PolicyProgram program = new PolicyFlows(at);
    for (int edit = 0; edit < 40; edit++) {
      present.flip(random.nextInt(policies.size()));
      present.flip(0, random.nextInt(4) == 0 ? 2 : 0);
      Deployment staged =
          stage(
              at, filler + present.stream().mapToObj(policies::get).collect(Collectors.joining()));
      at = staged.finished();
      for (Deployment deployment : List.of(staged, at)) {
        program = new PolicyFlows(deployment, program);
        assertThat(program.classifierFlows())
            .as("edit %d", edit)
            .isEqualTo(new PolicyFlows(deployment).classifierFlows());
        compare(program, deployment.tables(), random);
      }
    }
  }

  /** By the name that a policy is given, the number that its conjunction would like. */
  private static ToIntFunction<String> wishes(String policy) {
    Rule rule =
        stage(CompiledVersions.initial(), policy.formatted("p")).current().table().rules().get(0);
    return name -> {
      List<Integer> wishes = new ArrayList<>();
      new RuleFlows(
              Map.of(),
              DeploymentIds.EMPTY,
              (conjunction, wish) -> {
                wishes.add(wish);
                return wish;
              },
              flow -> {})
          .rule(
              new Rule(
                  name, false, null, rule.selector(), rule.level(), rule.step(), rule.patterns()));
      return wishes.get(0);
    };
  }

  /** Returns how many of the packets a conjunction took. */
  private static int compare(PolicyProgram program, List<RuleTable> tables, Random random) {
    SimulatedDatapath datapath = datapath(program);
    int conjunctive = 0;
    for (int i = 0; i < 60; i++) {
      Header header =
          Header.parse(
              "%s 10.0.0.%d:%d 10.0.0.%d:%d"
                  .formatted(
                      pick(random, "tcp", "udp"),
                      random.nextInt(8),
                      random.nextInt(76, 84),
                      random.nextInt(8),
                      random.nextInt(76, 84)));
      int view = random.nextInt(2);
      RuleTable table = tables.get(view * (tables.size() - 1));
      IngressClass start =
          table.ingressClasses().get(random.nextInt(table.ingressClasses().size()));
      Flow flow = find(datapath, program, start, header, view);
      assertThat(((Action.Load) flow.actions().get(0)).value())
          .as("%s from %s", header, start)
          .isEqualTo(program.id(table.classify(start, header)));
      conjunctive +=
          flow.match().terms().stream().anyMatch(t -> t.field() == Field.CONJ_ID) ? 1 : 0;
    }
    return conjunctive;
  }

  private static Flow find(
      SimulatedDatapath datapath,
      PolicyProgram program,
      IngressClass start,
      Header header,
      int view) {
    boolean tcp = header.proto() == 6;
    SimulatedFrame frame =
        new SimulatedFrame()
            .set(Field.ETH_TYPE, 0x0800)
            .set(Field.IP_PROTO, header.proto())
            .set(Field.IPV4_SRC, header.src().lo())
            .set(Field.IPV4_DST, header.dst().lo())
            .set(tcp ? Field.TCP_SRC : Field.UDP_SRC, header.srcPort())
            .set(tcp ? Field.TCP_DST : Field.UDP_DST, header.dstPort())
            .set(
                Registers.INGRESS_CLASS.field(),
                program.ingressClasses().id(start)
                    | (long) view << Registers.USE_NEW_RULES.offset());
    return datapath.find(Table.CLASSIFY.id(), frame);
  }

  private static SimulatedDatapath datapath(PolicyProgram program) {
    return new SimulatedDatapath(
        new Switch(1, "s1", true, Map.of(), List.of()),
        new FlowTable(Map.of("classifier", program.classifierFlows()), List.of()));
  }

  private static Deployment stage(Deployment now, String policies) {
    Document document = CompiledVersions.document(TYPES + "\npolicies:\n" + policies);
    CompiledVersion previous = now.current();
    Compilation compiled =
        Compiler.compile(document, SourceMap.NONE, UnaryOperator.identity(), previous.table());
    assertThat(compiled.refused()).isFalse();
    CompiledVersion next =
        new CompiledVersion(
            previous.version() + 1,
            document,
            Map.of(),
            compiled.table(),
            previous.fleet(),
            previous.overlay());
    return now.stage(previous, next, previous.planTo(next, false), 0, false);
  }

  private static String policy(int number, Random random) {
    return "- {name: p%d, priority: %d, from: %s, via: [%s], match: {proto: %s, src: %s, dst: %s, srcPort: %s, dstPort: %s}}\n"
        .formatted(
            number,
            number,
            pick(random, "any", "any", "'s1:1'", "['s1:1', 's1:2']"),
            pick(random, "a", "b", "a, b", ""),
            pick(random, "tcp", "udp", "[tcp, udp]"),
            addresses(random),
            addresses(random),
            ports(random),
            ports(random));
  }

  private static String addresses(Random random) {
    return pick(
        random, "0.0.0.0/0", "10.0.0.0/30", "'!10.0.0.2'", "[10.0.0.1, 10.0.0.3, 10.0.0.6]");
  }

  private static String ports(Random random) {
    return pick(random, "0-65535", "0-65535", "80", "'!80'", "1-78");
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
