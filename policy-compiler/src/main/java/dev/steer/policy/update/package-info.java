/**
 * Internal: compares two rule tables, and plans a change in which no frame skips a middlebox. May
 * change in any release.
 */
package dev.steer.policy.update;
