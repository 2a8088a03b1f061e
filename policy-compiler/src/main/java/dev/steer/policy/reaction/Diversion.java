package dev.steer.policy.reaction;

import dev.steer.policy.model.Header;

/**
 * Traffic that a reaction sends through another chain.
 *
 * @param reaction the name of the document's reaction, which gives the scope and the chain
 * @param packet the one that raised the alert
 */
public record Diversion(long id, String reaction, Header packet) {}
