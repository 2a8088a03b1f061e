/**
 * The offline optimizer behind {@code steer optimize}: chooses boxes and paths for stated demands.
 * Public; see docs/libraries.md.
 *
 * <p>It starts from nothing, may give each demand paths of its own, and proves how far its answer
 * is from the best. The switches cannot hold such an answer, since they choose an instance by hash
 * bucket and a next hop by bucket and destination, never by demand. The daemon therefore has its
 * own optimizer in {@code dev.steer.policy.balance}, whose package comment compares the two.
 */
package dev.steer.policy.routing;
