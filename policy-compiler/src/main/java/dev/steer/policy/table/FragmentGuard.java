package dev.steer.policy.table;

import dev.steer.policy.headerspace.MatchPattern;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A guard that catches fragments whose step may depend on what only the whole datagram shows. It
 * never shares a level with a rule.
 *
 * @param ingressClasses the ingress classes; null for all those of hosts, and none of boxes
 */
public record FragmentGuard(
    @Nullable Set<IngressClass> ingressClasses, int level, MatchPattern pattern) {}
