package dev.steer.core.wire;

/** A port as its switch describes it. The address is its own MAC, or 0 if it has none. */
public record PortState(int number, String name, long address, boolean up) {}
