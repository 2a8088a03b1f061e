package dev.steer.apps.control;

import org.jspecify.annotations.Nullable;

/**
 * A link between two ports, each written {@code SWITCH:NUMBER}.
 *
 * @param direct false when other equipment lies between the two
 * @param mbps the capacity that the document declares
 */
public record LinkView(String a, String b, boolean direct, @Nullable Double mbps) {}
