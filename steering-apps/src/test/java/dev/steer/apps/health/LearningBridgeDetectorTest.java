package dev.steer.apps.health;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.steer.apps.health.LearningBridgeDetector.Probed;
import dev.steer.core.PacketIn;
import dev.steer.core.discovery.Frames;
import dev.steer.core.discovery.OwnFrames;
import dev.steer.core.flow.Action;
import dev.steer.core.network.Endpoint;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LearningBridgeDetectorTest {
  private static final List<Probed> BOX =
      List.of(new Probed("fw1", new Endpoint(1, 1), new Endpoint(1, 2)));

  private final HandLoop loop = new HandLoop();
  private final OwnFrames keys = new OwnFrames(new byte[] {1});
  private final Set<Integer> learningPorts = new HashSet<>();
  private final Map<Long, Integer> learned = new HashMap<>();
  private IntPredicate loses = serial -> false;
  private int frames;
  private int changes;
  private final LearningBridgeDetector bridges =
      new LearningBridgeDetector(loop, this::cross, keys, () -> changes++);

  private void cross(long dpid, int inPort, List<Action> actions, byte[] frame) {
    int port = ((Action.Output) actions.get(0)).port();
    if (learningPorts.contains(port)) {
      learned.put(Frames.source(frame), port);
    }
    if (!loses.test(frames++) && learned.getOrDefault(Frames.destination(frame), 0) != port) {
      loop.execute(
          () -> assertTrue(bridges.packetIn(new PacketIn(new Endpoint(1, 3 - port), 0, frame))));
    }
  }

  @BeforeEach
  void watch() {
    bridges.watch(BOX);
  }

  @Test
  void namesABoxThatLearnsOnEitherPortUntilItIsFixed() {
    learningPorts.add(2);
    loop.run(4);
    bridges.watch(BOX);
    assertEquals(Set.of("fw1"), bridges.learning());
    learningPorts.clear();
    loop.run(6);
    assertEquals(Set.of(), bridges.learning());
    assertEquals(2, changes);
  }

  @Test
  void noticesLearningThatIsTurnedOnLaterAndForgetsABoxThatGoes() {
    loop.run(5);
    assertEquals(6, frames);
    learningPorts.add(1);
    loop.run(35);
    assertEquals(Set.of("fw1"), bridges.learning());
    bridges.watch(List.of());
    loop.run(1);
    assertEquals(2, changes);
  }

  @Test
  void blamesNeitherALossyBoxNorOneThatPassesNoProbes() {
    loses = serial -> serial % 7 == 2;
    loop.run(600);
    loses = serial -> true;
    loop.run(600);
    assertEquals(0, changes);
  }

  @Test
  void ignoresAnAlteredProbe() {
    byte[] frame = new BridgeProbe(7, BridgeProbe.Kind.CONTROL).frame(keys);
    assertTrue(bridges.packetIn(new PacketIn(new Endpoint(1, 2), 0, frame)));
    frame[22] = 9;
    assertFalse(bridges.packetIn(new PacketIn(new Endpoint(1, 2), 0, frame)));
  }
}
