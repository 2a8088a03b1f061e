/**
 * Internal: the live optimizer, which turns measured load into bucket owners and forwarding trees.
 * May change in any release.
 *
 * <p>It is separate from the offline optimizer in {@code dev.steer.policy.routing} because it
 * solves another problem. Its variables are what the switches hold: an instance for each hash
 * bucket, and trees toward each switch, which all demands share. It starts from what is installed,
 * moves as little as it can, and orders the moves so that no stage has a loop. The offline
 * optimizer's variables are paths for each demand, and it has no installed state.
 *
 * <p>The two share the hash buckets of {@code dev.steer.policy.hashing}. Their graphs differ: here
 * parallel links stay apart, each with its port, and a box is a resource at the end of a segment,
 * while offline parallel links are merged and a box is an arc of the path. So do their searches:
 * here one runs backwards from a destination with some next hops pinned, while offline one runs
 * forwards through a chain of types.
 */
package dev.steer.policy.balance;
