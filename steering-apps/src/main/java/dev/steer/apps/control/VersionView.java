package dev.steer.apps.control;

import java.time.Instant;

/** One entry of the history. */
public record VersionView(long version, Instant time, String summary, boolean current) {}
