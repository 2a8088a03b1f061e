/**
 * Internal: searches a rule table for conflicts, ambiguity, holes, loops and broken assertions. May
 * change in any release.
 */
package dev.steer.policy.analysis;
