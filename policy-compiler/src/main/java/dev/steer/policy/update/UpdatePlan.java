package dev.steer.policy.update;

import java.util.List;
import java.util.Set;

/**
 * How to get from one table to another.
 *
 * @param fenced the pairs of first steps whose frames and tracked replies the edge switches hold
 *     back
 * @param handovers the pairs of hops through the same unlabelled boxes that may take over each
 *     other's connections, either way round, since a new frame can overtake an old one
 * @param safeHandovers those that are safe with no fence
 * @param contestedHandovers the handovers by which one ingress class could also take over the
 *     conntrack entry of another that sends the same header. A switch may allow these only between
 *     frames of one sender
 * @param stageMs how long to wait after staging, before any edge switch changes version; nothing
 *     pauses for it
 * @param drainMs how long fenced frames may still be in their old chains
 * @param settleMs how long any frame of changed traffic may be under way
 */
public record UpdatePlan(
    List<TrafficChange> changes,
    Set<StepPair> fenced,
    Set<StepPair> handovers,
    Set<StepPair> safeHandovers,
    Set<StepPair> contestedHandovers,
    int stageMs,
    int drainMs,
    int settleMs) {}
