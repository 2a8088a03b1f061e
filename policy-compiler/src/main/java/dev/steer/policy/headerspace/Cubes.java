package dev.steer.policy.headerspace;

import dev.steer.policy.headerspace.Ranges.Block;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Prefix.Family;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A box of headers as what a switch can test: prefixes, masks, and each protocol in turn. */
public record Cubes(
    Family family,
    List<@Nullable Integer> protocols,
    List<Prefix> sources,
    List<Prefix> destinations,
    List<Block> srcPorts,
    List<Block> dstPorts) {
  private static final int PORT_BITS = Axis.SRC_PORT.bits();
  private static final List<@Nullable Integer> ANY_PROTOCOL = Collections.singletonList(null);
  private static final List<Block> ANY_PORT = Ranges.ALL.blocks();

  /** Up to this many, plain matches are kept: a switch looks them up sooner. */
  private static final int FEW = 32;

  public static Cubes of(HeaderSpace box) {
    Family family = HeaderSpaces.family(box);
    return new Cubes(
        family,
        protocols(box.side(Axis.PROTO)),
        prefixes(family, box.side(Axis.SRC)),
        prefixes(family, box.side(Axis.DST)),
        box.side(Axis.SRC_PORT).blocks(),
        box.side(Axis.DST_PORT).blocks());
  }

  /**
   * The flows of a pattern from one start.
   *
   * @param repeated how many of them each further start needs again
   */
  public record Size(long flows, long repeated) {
    public long from(int starts) {
      return flows + repeated * (starts - 1);
    }
  }

  /** The size of the box's {@link #pattern}, in a time that does not depend on that size. */
  public static Size size(HeaderSpace box) {
    long protocols = protocols(box.side(Axis.PROTO)).size();
    long sources = box.side(Axis.SRC).blockCount();
    long destinations = box.side(Axis.DST).blockCount();
    long srcPorts = box.side(Axis.SRC_PORT).blockCount();
    long dstPorts = box.side(Axis.DST_PORT).blockCount();
    double product = (double) protocols * sources * destinations * srcPorts * dstPorts;
    if (product > FEW) {
      LongSummaryStatistics factors =
          LongStream.of(
                  sources > 1 ? sources : 0,
                  destinations > 1 ? destinations : 0,
                  srcPorts > 1 ? protocols * srcPorts : 0,
                  dstPorts > 1 || (protocols > 1 && srcPorts == 1) ? protocols * dstPorts : 0)
              .filter(count -> count > 0)
              .summaryStatistics();
      if (product > 2 * (factors.getSum() + 1)) {
        return new Size(factors.getSum() + 1, factors.getMin());
      }
    }
    return new Size((long) product, (long) product);
  }

  /** Whether every fragment shows what is tested. */
  public boolean appliesToFragments() {
    return dstPorts.equals(ANY_PORT)
        && srcPorts.equals(ANY_PORT)
        && (family == Family.IPV4 || protocols.equals(ANY_PROTOCOL));
  }

  /** The fragments of every datagram that might match. */
  public Cubes blind() {
    return new Cubes(
        family,
        family == Family.IPV4 ? protocols : ANY_PROTOCOL,
        sources,
        destinations,
        ANY_PORT,
        ANY_PORT);
  }

  /** Every combination, unless a conjunction takes fewer than half as many flows. */
  public MatchPattern pattern() {
    if (count() > FEW) {
      List<Cubes> factors = factors();
      if (count() > 2 * (factors.stream().mapToDouble(Cubes::count).sum() + 1)) {
        return new MatchPattern(factors.stream().map(Cubes::all).toList());
      }
    }
    return new MatchPattern(List.of(all()));
  }

  /**
   * One for each field that has alternatives. Each also tests the fields that have none, so that
   * few rules share a flow. A port cannot be tested without its protocol.
   */
  private List<Cubes> factors() {
    List<Prefix> anywhere = prefixes(family, Ranges.ALL);
    List<@Nullable Integer> proto = sole(protocols, ANY_PROTOCOL);
    List<Prefix> src = sole(sources, anywhere);
    List<Prefix> dst = sole(destinations, anywhere);
    List<Block> from = sole(srcPorts, ANY_PORT);
    List<Block> to = sole(dstPorts, ANY_PORT);
    List<Block> alsoFrom = protocols.size() == 1 ? from : ANY_PORT;
    List<Block> alsoTo = protocols.size() == 1 ? to : ANY_PORT;
    List<Cubes> factors = new ArrayList<>();
    if (sources.size() > 1) {
      factors.add(new Cubes(family, proto, sources, dst, alsoFrom, alsoTo));
    }
    if (destinations.size() > 1) {
      factors.add(new Cubes(family, proto, src, destinations, alsoFrom, alsoTo));
    }
    if (srcPorts.size() > 1) {
      factors.add(new Cubes(family, protocols, src, dst, srcPorts, to));
    }
    if (dstPorts.size() > 1 || (protocols.size() > 1 && srcPorts.size() == 1)) {
      factors.add(new Cubes(family, protocols, src, dst, from, dstPorts));
    }
    factors.sort(Comparator.comparingDouble(Cubes::count));
    return factors;
  }

  private static <T extends @Nullable Object> List<T> sole(List<T> values, List<T> any) {
    return values.size() == 1 ? values : any;
  }

  /** The number of combinations, which may be more than a long holds. */
  private double count() {
    return (double) protocols.size()
        * sources.size()
        * destinations.size()
        * srcPorts.size()
        * dstPorts.size();
  }

  private List<Cube> all() {
    List<Cube> cubes = new ArrayList<>();
    for (Integer proto : protocols) {
      for (Prefix src : sources) {
        for (Prefix dst : destinations) {
          for (Block from : srcPorts) {
            for (Block to : dstPorts) {
              cubes.add(
                  new Cube(family, proto, src, dst, port(from), mask(from), port(to), mask(to)));
            }
          }
        }
      }
    }
    return List.copyOf(cubes);
  }

  /** OpenFlow has no mask for the protocol, so anything short of all of them is listed. */
  private static List<@Nullable Integer> protocols(Ranges side) {
    int bits = Axis.PROTO.bits();
    List<@Nullable Integer> protocols = new ArrayList<>();
    for (Block block : side.blocks()) {
      if (block.length() == 0) {
        return ANY_PROTOCOL;
      }
      for (int i = 0; i < 1 << (bits - block.length()); i++) {
        protocols.add((int) block.first().number(bits) + i);
      }
    }
    return protocols;
  }

  private static List<Prefix> prefixes(Family family, Ranges addresses) {
    List<Prefix> prefixes = new ArrayList<>(1);
    for (Block block : addresses.blocks()) {
      prefixes.add(HeaderSpaces.prefix(family, block.first(), block.length()));
    }
    return prefixes;
  }

  private static int port(Block block) {
    return (int) block.first().number(PORT_BITS);
  }

  private static int mask(Block block) {
    return 0xffff << (PORT_BITS - block.length()) & 0xffff;
  }
}
