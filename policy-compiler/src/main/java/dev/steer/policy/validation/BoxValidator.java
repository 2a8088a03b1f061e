package dev.steer.policy.validation;

import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.BoxType.Attach;
import dev.steer.policy.model.BoxType.Context;
import dev.steer.policy.model.BoxType.OnFailure;
import dev.steer.policy.model.Health;
import dev.steer.policy.model.Health.Check;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step.Role;
import java.util.HexFormat;
import java.util.List;

/** Refuses the settings of a type or a box that cannot work together, or that would be ignored. */
final class BoxValidator {
  private BoxValidator() {}

  static void type(BoxType type, ItemErrors blame) {
    if (type.attach() == Attach.TAP) {
      tap(type, blame);
    } else {
      inline(type, blame);
    }
    health(type, blame);
    reports(type, blame);
  }

  static void middlebox(Middlebox box, BoxType type, boolean split, ItemErrors blame) {
    String name = "type " + Names.quote(type.name());
    boolean routed = type.attach() == Attach.ROUTED;
    String mac = box.mac();
    if (routed && mac == null && box.ip() == null) {
      blame.refuse("it needs a \"mac\" or an \"ip\" to be addressed by, as " + name + " is routed");
    }
    if (mac != null && !routed && type.context() != Context.NSH) {
      blame.refuse(
          "\"mac\" would be ignored; remove it, or give "
              + name
              + " attach: routed or context: nsh",
          "mac");
    } else if (mac != null) {
      refuseGroup(mac, blame, "mac");
    }
    if (!box.vlans().isEmpty() && type.context() != Context.VLAN) {
      blame.refuse(
          "\"vlans\" would be ignored; remove it, or give " + name + " context: vlan", "vlans");
    }
    if (split && (type.context() == Context.DSCP || Role.of(type) == Role.TERMINAL)) {
      blame.refuse(
          "\"in\" and \"out\" must be on one switch, and spell it alike, because "
              + name
              + (type.context() == Context.DSCP
                  ? " has context: dscp"
                  : " has \"rewrites\" and no \"context\""),
          "out");
    }
  }

  /** No frame is sent from a multicast address. */
  static void refuseGroup(String mac, ItemErrors blame, Object... path) {
    if (!mac.isEmpty() && HexFormat.fromHexDigits(mac, 0, 2) % 2 == 1) {
      blame.refuse(
          Names.quote(mac) + " is a multicast address; give the MAC of one interface", path);
    }
  }

  private static void tap(BoxType type, ItemErrors blame) {
    if (type.context() != Context.NONE) {
      blame.refuse("nothing comes back from a tap, so it has no \"context\"; remove it", "context");
    }
    if (!type.rewrites().isEmpty()) {
      blame.refuse(
          "nothing comes back from a tap, so it has no \"rewrites\"; remove it", "rewrites");
    }
    if (type.onFailure() == OnFailure.BYPASS) {
      blame.refuse(
          "traffic never waits for a tap, so \"onFailure\" would be ignored; remove it",
          "onFailure");
    }
  }

  private static void inline(BoxType type, ItemErrors blame) {
    boolean rewrites = !type.rewrites().isEmpty();
    if (Role.of(type) == Role.TERMINAL && type.onFailure() == OnFailure.BYPASS) {
      blame.refuse(
          "\"onFailure\": bypass cannot work with \"rewrites\" and no \"context\", since the chain"
              + " ends in the box and the policies from it would be skipped too; use drop",
          "onFailure");
    }
    if (type.context() == Context.MAC && (rewrites || type.attach() == Attach.ROUTED)) {
      blame.refuse(
          rewrites
              ? "\"context\": mac cannot work with \"rewrites\"; use vlan, nsh or none"
              : "\"context\": mac cannot work on a routed box, which replaces both MACs; use dscp,"
                  + " vlan or none",
          "context");
    }
    if (type.context() == Context.DSCP && rewrites) {
      blame.refuse(
          "\"context\": dscp cannot work with \"rewrites\", since the sender's DSCP is kept with"
              + " the connection; use vlan, nsh or none",
          "context");
    }
  }

  private static void reports(BoxType type, ItemErrors blame) {
    if (!type.marks().isEmpty() && type.attach() == Attach.TAP) {
      blame.refuse("nothing comes back from a tap, so it has no \"marks\"; remove them", "marks");
    } else if (!type.marks().isEmpty()
        && !List.of(Context.NONE, Context.VLAN, Context.NSH).contains(type.context())) {
      blame.refuse(
          "\"marks\" cannot work with context: "
              + ValueParsers.spelling(type.context())
              + "; use none, vlan or nsh, or remove them",
          "marks");
    }
    if (!type.usesFlowTags() && !type.tags().equals(Tagging.DEFAULT)) {
      blame.refuse("\"tags\" would be ignored; remove it, or set context: flowtags", "tags");
    } else if (type.rewrites().isEmpty() && type.tags().per() != Tagging.DEFAULT.per()) {
      blame.refuse(
          "tags: only a box that \"rewrites\" has an original flow to remember; remove \"per\"",
          "tags",
          "per");
    }
  }

  private static void health(BoxType type, ItemErrors blame) {
    Health health = type.health();
    if (health.check() == Check.WIRE
        && (type.attach() != Attach.TRANSPARENT || !type.rewrites().isEmpty())) {
      blame.refuse(
          "the wire health check needs a box that passes a probe through as it is, and this type "
              + (type.attach() == Attach.TRANSPARENT
                  ? "has \"rewrites\""
                  : "has \"attach\": " + ValueParsers.spelling(type.attach()))
              + "; use auto, link, icmp, tcp, http or snmp",
          "health",
          "check");
    }
    if (health.check() == Check.LINK || health.check() == Check.NONE) {
      if (health.intervalMs() != Health.DEFAULT.intervalMs()) {
        unused("intervalMs", health, blame);
      }
      if (health.misses() != Health.DEFAULT.misses()) {
        unused("misses", health, blame);
      }
    }
  }

  private static void unused(String key, Health health, ItemErrors blame) {
    blame.refuse(
        "health: the %s check sends nothing, so it does not use %s; remove it"
            .formatted(ValueParsers.spelling(health.check()), Names.quote(key)),
        "health",
        key);
  }
}
