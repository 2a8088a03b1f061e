/** Internal: sets of packets. May change in any release. */
package dev.steer.policy.headerspace;
