package dev.steer.apps.control;

import java.util.List;

/**
 * What a new version does to one class of traffic.
 *
 * @param example a packet of the class
 * @param from the old chain in words, such as {@code fw > ids > deliver}
 * @param to the new chain, likewise
 * @param method how the switches get from the one to the other
 * @param pauseMs how long the class is held back meanwhile
 */
public record ChangeView(
    List<String> policies, String example, String from, String to, String method, long pauseMs) {}
