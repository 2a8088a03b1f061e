/** Internal: parses Snort-style rule files. */
package dev.steer.policy.format.rules;
