/**
 * Internal: the records of a policy document, the match fields, and the header of one packet. May
 * change in any release.
 */
package dev.steer.policy.model;
