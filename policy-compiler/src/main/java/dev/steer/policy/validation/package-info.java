/** Internal: checks that a document's items agree with each other. */
package dev.steer.policy.validation;
