package dev.steer.policy.update;

import dev.steer.policy.table.Step;

/** A step of the old version, and the one that takes its place in the new. */
public record StepPair(Step from, Step to) {}
