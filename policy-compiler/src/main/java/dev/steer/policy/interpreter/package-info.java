/**
 * Internal: a slow and direct reading of a document, one packet at a time. Offline traces use it,
 * and the compiler is tested against it. May change in any release.
 */
package dev.steer.policy.interpreter;
