/** Internal: finding what is wrong with a document. May change in any release. */
package dev.steer.policy.analysis;
