package dev.steer.apps.pipeline.spec;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** Why a switch discards a frame. The flow that does so has the reason's cookie. */
public enum DropReason {
  POLICY("a policy, or the default, says to drop it"),
  REACTION("a reaction to an alert drops it, or holds it until its new chain is in force"),
  NO_INSTANCE("no instance of the next hop's type can take it"),
  NO_ROUTE("the next switch cannot be reached"),
  FENCE("its traffic is paused while a change waits for the boxes to empty"),
  NO_CONNECTION("it is a reply, an error or the middle of a connection that is not on record"),
  TABLE_FULL("the switch's connection table is full"),
  AMBIGUOUS("it could not be told from other traffic that crosses the same box"),
  FRAGMENT("it is a fragment whose datagram could not be classified"),
  UNCLAIMED("it came out of a box, and belongs to no chain"),
  DEAD_BOX("it came out of a box that is dead"),
  LABEL("its label is missing or unknown"),
  CONTEXT("its box reported a context that the policy does not know"),
  TAGGED("it has a VLAN tag that the encapsulation cannot carry"),
  CONCEALED("its tags hide what it carries"),
  SENDER("its source address is multicast or a middlebox's"),
  CLOSED_PORT("its port is being probed, is in doubt or leads to a box that nothing uses"),
  CUT_OFF("the switch has missed a change and is catching up");

  private final String description;

  DropReason(String description) {
    this.description = description;
  }

  public static Optional<DropReason> ofCookie(long cookie) {
    return Arrays.stream(values()).filter(reason -> reason.cookie() == cookie).findAny();
  }

  public long cookie() {
    return Cookies.drop(word());
  }

  /** Such as {@code no-instance}. */
  public String word() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public String description() {
    return description;
  }
}
