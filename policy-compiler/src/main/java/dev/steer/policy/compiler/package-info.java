/** Internal: compiles a document to its rule table. */
package dev.steer.policy.compiler;
