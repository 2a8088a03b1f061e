package dev.steer.policy.model;

/** What becomes of traffic once it has crossed its chain. */
public enum PolicyAction {
  DELIVER,
  DROP
}
