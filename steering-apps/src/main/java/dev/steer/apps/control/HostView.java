package dev.steer.apps.control;

import java.util.List;

/** A host, the port ({@code SWITCH:NUMBER}) where it was last heard, and its known addresses. */
public record HostView(String mac, String port, List<String> ips) {}
