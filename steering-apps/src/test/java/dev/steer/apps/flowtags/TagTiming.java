package dev.steer.apps.flowtags;

import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * For scripts/bench: prints the milliseconds that a query takes with no network, a line a round.
 */
final class TagTiming {
  private static final int FLOWS = 50_000;

  private TagTiming() {}

  public static void main(String[] args) {
    Map<Integer, TagHop> stations = Stations.of("flowLabel", "[nat, fw]");
    List<String> origins =
        IntStream.range(0, FLOWS).mapToObj(n -> "udp [fd00::1]:" + n + " [fd00::2]:53").toList();
    // The first round warms the compiler, and is not printed.
    for (int round = 0; round <= Integer.parseInt(args[0]); round++) {
      TagAllocator book = new TagAllocator(List.of(), 0);
      book.cover(stations, 0);
      int came = Stations.entering(book, "nat").value();
      long start = System.nanoTime();
      List<Tag> tags =
          origins.stream()
              .map(origin -> book.generate(book.consume("nat", came, 1), false, "", origin, 1))
              .toList();
      long middle = System.nanoTime();
      tags.forEach(tag -> book.consume("nat", tag.value(), 2));
      long end = System.nanoTime();
      if (round > 0) {
        System.out.println((middle - start) / 1e6 / FLOWS + " " + (end - middle) / 1e6 / FLOWS);
      }
    }
  }
}
