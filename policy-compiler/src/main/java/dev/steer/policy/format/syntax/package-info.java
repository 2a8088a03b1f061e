/** Internal: parses and prints JSON, XML and YAML. */
package dev.steer.policy.format.syntax;
