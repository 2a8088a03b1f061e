package dev.steer.policy.table;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A first step that some rule gives to traffic from these ingress classes.
 *
 * @param ingressClasses the ingress classes; null for all those of hosts, and none of boxes
 */
public record FirstStep(Step step, @Nullable Set<IngressClass> ingressClasses) {}
