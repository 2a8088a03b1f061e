/** Internal: assigning hash buckets to instances. May change in any release. */
package dev.steer.policy.hashing;
