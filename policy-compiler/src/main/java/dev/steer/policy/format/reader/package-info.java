/** Internal: turns a file's tree into the model. */
package dev.steer.policy.format.reader;
