/** Internal: planning a safe change. May change in any release. */
package dev.steer.policy.update;
