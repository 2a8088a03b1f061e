/**
 * Internal: compiles a valid document to its rule table, whole or incrementally. May change in any
 * release.
 */
package dev.steer.policy.compiler;
