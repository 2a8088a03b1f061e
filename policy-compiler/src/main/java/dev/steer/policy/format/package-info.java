/**
 * Internal: the entry points that read and write documents and other files. May change in any
 * release.
 */
package dev.steer.policy.format;
