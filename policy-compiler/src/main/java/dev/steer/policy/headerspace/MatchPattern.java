package dev.steer.policy.headerspace;

import java.util.List;

/**
 * The headers that match at least one cube of every clause. A single clause is a plain list of
 * matches. Several are a conjunctive match, which costs the sum of their sizes, not the product.
 *
 * @param clauses the shortest first
 */
public record MatchPattern(List<List<Cube>> clauses) {
  public boolean conjunctive() {
    return clauses.size() > 1;
  }

  /**
   * The flows that it takes from one ingress class. A conjunction has one more, which holds its
   * actions.
   */
  public int flows() {
    int sum = conjunctive() ? 1 : 0;
    for (List<Cube> clause : clauses) {
      sum += clause.size();
    }
    return sum;
  }
}
