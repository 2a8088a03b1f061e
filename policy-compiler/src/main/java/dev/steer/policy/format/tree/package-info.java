/** Internal: what all the formats are read into and written from. */
package dev.steer.policy.format.tree;
