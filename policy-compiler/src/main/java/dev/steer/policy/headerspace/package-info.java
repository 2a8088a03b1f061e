/**
 * Internal: sets of packets, an index that finds overlaps among them, and their translation into
 * the values and masks that a switch can match. May change in any release.
 */
package dev.steer.policy.headerspace;
