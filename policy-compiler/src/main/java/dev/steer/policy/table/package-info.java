/**
 * Internal: the rule table that compiling yields, and its parts: steps, ingress classes, ranked
 * rules and fragment guards. May change in any release.
 */
package dev.steer.policy.table;
