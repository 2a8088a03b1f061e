package dev.steer.apps.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.pipeline.ZoneRange;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ZoneAllocatorTest {
  private static final Numbering NONE = new Numbering(1, 0xfffe);

  private static Set<String> ports(int count) {
    return IntStream.range(0, count).mapToObj(i -> "port " + i).collect(Collectors.toSet());
  }

  @Test
  void whileNothingCanBeStoredTheSparesAreUsedAndNoOthers() {
    ZoneAllocator keeper = new ZoneAllocator(NONE);
    keeper.stock(0);
    Numbering stored = keeper.numbering();
    keeper.cover(ports(ZoneAllocator.SPARES));
    assertThat(keeper.usable(stored).numbering().ids()).hasSize(ZoneAllocator.SPARES);
    assertThat(keeper.withholding()).isFalse();

    keeper.cover(ports(ZoneAllocator.SPARES + 1));
    assertThat(keeper.usable(stored).numbering().of("port " + ZoneAllocator.SPARES)).isZero();
    assertThat(keeper.withholding()).isTrue();
    assertThat(keeper.usable(keeper.numbering()).numbering().ids())
        .hasSize(ZoneAllocator.SPARES + 1);
  }

  private static Numbering restarted(Numbering stored, String range, int ports) {
    ZoneAllocator keeper = new ZoneAllocator(stored, ZoneRange.parse(range));
    keeper.cover(ports(ports));
    keeper.stock(0);
    return keeper.numbering();
  }

  private static Set<Integer> zones(Numbering numbering, int ports) {
    return ports(ports).stream().map(numbering::of).collect(Collectors.toSet());
  }

  @Test
  void aNewRangeMovesOnlyTheZonesOutsideItAndUsesThemOnceTheyAreStored() {
    Numbering before = restarted(NONE, "1-65534", 20);
    ZoneAllocator keeper = new ZoneAllocator(before, ZoneRange.parse("11-40"));
    keeper.cover(ports(20));
    Numbering after = keeper.numbering();
    assertThat(zones(after, 20)).hasSize(20).allMatch(zone -> zone >= 11 && zone <= 40);
    assertThat(ports(20)).allMatch(it -> before.of(it) < 11 || before.of(it) == after.of(it));
    assertThat(keeper.usable(after).numbering().ids()).hasSize(20);

    ZoneAllocator far = new ZoneAllocator(before, ZoneRange.parse("5000-5999"));
    far.cover(ports(20));
    assertThat(far.usable(before).numbering().ids()).isEmpty();
  }

  @Test
  void aReturnToAnEarlierRangePassesOverTheZonesThatWereUsedThere() {
    Numbering first = restarted(NONE, "1000-2999", 20);
    Numbering again = restarted(restarted(first, "5000-6999", 20), "1000-2999", 20);
    assertThat(zones(again, 20)).hasSize(20).doesNotContainAnyElementsOf(first.ids().values());
  }

  @Test
  void aRangeThatIsMalformedOrTooSmallIsRefusedByName() {
    for (String bad : List.of("", "7", "0-9", "9-8", "1-65535", "1-999999", "-1-9", "a-b")) {
      assertThatThrownBy(() -> ZoneRange.parse(bad)).hasMessageStartingWith("--conntrack-zones");
    }
    assertThatThrownBy(() -> restarted(restarted(NONE, "1-99", 20), "1-19", 20))
        .hasMessageStartingWith("--conntrack-zones 1-19 has 19 zones, and the network needs 20");
  }

  @Test
  void aRestartHasNothingToStoreUntilItStocksUp() {
    ZoneAllocator first = new ZoneAllocator(NONE);
    first.stock(0);
    first.cover(ports(3));
    Numbering stored = first.numbering();
    ZoneAllocator second = new ZoneAllocator(stored);
    second.cover(ports(3));
    assertThat(second.numbering()).isSameAs(stored);
    second.stock(0);
    assertThat(second.numbering().ids()).hasSize(3 + ZoneAllocator.SPARES);
    assertThat(second.usable(stored).numbering().ids())
        .isEqualTo(first.usable(stored).numbering().ids());
  }

  @Test
  void sparesNeverCrowdOutAPort() {
    ZoneAllocator keeper = new ZoneAllocator(new Numbering(1, 10));
    keeper.stock(0);
    keeper.cover(ports(10));
    assertThat(keeper.usable(keeper.numbering()).numbering().ids().keySet()).isEqualTo(ports(10));
  }

  @Test
  void noZonePassesToAnotherPortWhateverWritesAreLost() {
    Random random = new Random(9);
    Map<Integer, String> users = new HashMap<>();
    Set<String> keys = new TreeSet<>();
    Numbering stored = NONE;
    for (int life = 0; life < 30; life++) {
      ZoneAllocator keeper = new ZoneAllocator(stored);
      keeper.stock(0);
      for (int step = 0; step < 6; step++) {
        stored = random.nextInt(3) == 0 ? keeper.numbering() : stored;
        keys.removeIf(key -> random.nextInt(3) == 0);
        random.ints(random.nextInt(200), 0, 2000).forEach(port -> keys.add("port " + port));
        keeper.cover(keys);
        Map<String, Integer> used = keeper.usable(stored).numbering().ids();
        used.forEach(
            (key, zone) -> assertThat(users.computeIfAbsent(zone, it -> key)).isEqualTo(key));
      }
    }
    assertThat(users).hasSizeGreaterThan(5000);
  }
}
