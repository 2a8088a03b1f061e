package dev.steer.apps.control;

import java.time.Instant;

/**
 * Something that happened in the daemon.
 *
 * @param id grows by one with each event, and jumps ahead at a restart or a new leader
 * @param subject the switch, middlebox or version that it happened to
 */
public record Event(long id, Instant time, String kind, String subject, String message) {}
