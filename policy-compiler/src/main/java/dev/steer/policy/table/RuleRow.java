package dev.steer.policy.table;

import java.util.List;

/**
 * A rule in its place, with the guards for fragments that it needs.
 *
 * @param floor the greatest depth of the later rules that it disagrees with, or -1
 * @param flows how many it takes for one ingress class
 */
public record RuleRow(Rule rule, List<FragmentGuard> guards, int floor, int flows) {}
