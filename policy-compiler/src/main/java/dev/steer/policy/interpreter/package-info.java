/** Internal: the meaning of a document, one packet at a time. */
package dev.steer.policy.interpreter;
