package dev.steer.core.network;

import java.util.HashMap;
import java.util.Map;

/** Disjoint sets. Whatever has not been joined to anything is a set of its own. */
final class DisjointSets<T> {
  private final Map<T, T> parents = new HashMap<>();

  /** Merges two sets, and says whether they were apart. */
  boolean join(T a, T b) {
    T rootA = root(a);
    T rootB = root(b);
    if (rootA.equals(rootB)) {
      return false;
    }
    parents.put(rootB, rootA);
    return true;
  }

  /** The member that stands for a set. */
  T root(T member) {
    T node = member;
    for (T parent = parents.get(node); parent != null; parent = parents.get(node)) {
      T grandparent = parents.getOrDefault(parent, parent);
      parents.put(node, grandparent);
      node = grandparent;
    }
    return node;
  }
}
