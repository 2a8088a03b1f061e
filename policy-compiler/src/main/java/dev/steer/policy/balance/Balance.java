package dev.steer.policy.balance;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * How the switches depart from weights and shortest paths. It is stored as it stands.
 *
 * <p>Hash buckets fall into {@link #LANES} multipath classes, called lanes in the store, and each
 * lane has a forwarding tree of its own toward each switch. A tree names every switch's next hop,
 * so no failure can bend it into a loop: where its hop is missing, a frame leaves it for good and
 * goes by the shortest path.
 *
 * @param moves by pool, the buckets that have another owner than the weights give them
 * @param trees by destination and then by switch; a destination with none has shortest paths
 */
public record Balance(Map<String, List<Move>> moves, Map<Long, Map<Long, List<Turn>>> trees) {
  public static final int LANES = Integer.SIZE;
  public static final Balance NONE = new Balance(Map.of(), Map.of());

  /** It lapses once the weights give the bucket to another than {@code from}. */
  public record Move(int bucket, String from, String to) {}

  /**
   * One switch's next hop.
   *
   * @param lanes a bit for each lane that takes it
   */
  public record Turn(int port, long peer, int lanes) {}

  /** A pool's owners after those of its moves that have not lapsed and lead to an able instance. */
  public List<String> owners(String pool, List<String> weighted, Set<String> able) {
    List<Move> own = moves.getOrDefault(pool, List.of());
    if (own.isEmpty() || weighted.isEmpty()) {
      return weighted;
    }
    List<String> owners = new ArrayList<>(weighted);
    for (Move move : own) {
      if (weighted.get(move.bucket).equals(move.from) && able.contains(move.to)) {
        owners.set(move.bucket, move.to);
      }
    }
    return owners;
  }
}
