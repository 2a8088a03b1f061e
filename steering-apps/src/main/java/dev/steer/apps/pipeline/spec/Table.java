package dev.steer.apps.pipeline.spec;

/**
 * The switch's tables, numbered in this order. A frame moves down the first groups; the last group
 * holds subroutines, which set registers and return. A frame that matches nothing goes nowhere.
 */
public enum Table {
  /** Where frames begin. The reconciler may add actions here that discard the datapath's cache. */
  START,
  /** By port: steer's own frames, a link, a host or a box. */
  PORT,
  /** Reports unknown senders, and stops a known address that speaks from another port. */
  SOURCE,
  /** Parts what a plain LAN would switch from what follows policy. */
  KIND,
  /** Picks a frame up after conntrack. */
  RESUME,
  /** Checks that the frame came back from a zone of ours, and restores what that implies. */
  PLACE,
  /** Whether a unicast DHCP answer was asked for. */
  DHCP_ANSWER,
  /** IP from a host: looked up, unless nothing is tracked. */
  INGRESS,
  /** Follows the connection's record, if it is of this generation. */
  RECALL,
  /** Classifies a reply whose record is out of date by its connection's first direction. */
  RECLASSIFY,
  /** Acts on that. */
  RECLASSIFIED,
  /** Classifies a frame that is not a reply. */
  ADMIT,
  /** Acts on that. */
  ADMITTED,
  /** Classifies it the other way round too. See {@code UntrackedReplyFlows}. */
  AS_REPLY,
  /** Does that for each start, if the receiver's MAC does not name one. */
  OTHER_OPENERS,
  /** Whether, as a reply, it would cross a type that its own chain lacks. */
  OWED,
  /** Keeps the step that it would then have. */
  WAY_BACK,
  /** Drops such a frame, or gives it that step. */
  SUSPECT,
  /** Whether to record the connection at the sender's port. */
  NOTE,
  /** Records it, in the generation that DECIDE chose. */
  REMEMBER,

  /** A frame out of a box: its own, or one that crossed it. */
  BOX_OWN,
  /** One that the box originates enters as if from a host. */
  ORIGINATE,
  /** One that crossed it. */
  EXIT,
  /** Takes off the label that a box carried through. */
  CONTEXT_OUT,
  /** Turns it into a step. */
  EXIT_LABEL,
  /** Lets the far side of a box that spans two switches see a labelled frame. */
  EXIT_LABELLED,
  /** Lets untracked frames go on without conntrack. */
  EXIT_EARLY,
  /** Recovers the step from the record made on the way in. */
  EXIT_RECALL,
  /** The same for an ICMP error with no label. See {@code BoxIcmpErrorFlows}. */
  BOX_ERROR,
  /** Sends it the way of replies that do not cross the box. */
  ONE_WAY_ERROR,
  /** It is about no connection on record. */
  STRAY_ERROR,
  /** Tells the chain of a TCP reset that has deleted its own entry, by the host that it is for. */
  EXIT_RESET,
  /** After a box that spans two switches: acts on the selectors' verdict. */
  EXIT_FAR,
  /** Records that verdict, for fragments and ICMP errors. */
  EXIT_NOTE,
  /** Goes on to the step after the box. */
  ONWARD,

  /** Starts a step. */
  DISPATCH,
  /** Takes the branch for the context that a box reported. */
  FORK,
  /** Goes on past a hop that is skipped, as if with no context. */
  BYPASS,
  /** A hop needs an instance; an ending does not. */
  AIM,
  /** Drops the frame, for the reason that its step gives. */
  DISCARD,
  /** Writes a run of hops into the MACs. */
  PATH_START,
  /** The same, once their numbers are known. */
  PATH_WRITE,
  /** Takes the next hop from them, or restores them. */
  PATH_NEXT,
  /** Goes on with the step after the run, here or on a switch that knows it. */
  PATH_END,
  /** Looks for the hop's instance. */
  SEEK,
  /** Whether an instance was found. */
  CHOSEN,
  /** No instance takes new connections: drop, bypass, or ask those that are draining. */
  VACANT,
  /** Unwraps a frame from a link. See {@code Encapsulation}. */
  LINK_IN,
  /** Reads the rest of what the MACs hold. */
  FROM_MACS,
  /** Stops a frame whose MACs could not be restored. */
  RESTORED,
  /** Turns its label into a step and an instance. */
  FROM_LABEL,
  /** Finds the instance: here, or on which switch. */
  LOCATE,

  /** The frame is on its instance's switch. */
  ARRIVE,
  /** After the pool's zone has seen it. */
  ARRIVED,
  /** Asks the pool's other switches whether they know the connection. */
  TOUR,
  /** Keeps out an untracked frame that could not be recognised on its way out. */
  SCREEN,
  /** Whether the instance may take the frame. */
  GATE,
  /** Whether its ports are up. */
  GATE_PORTS,
  /** The instance cannot: choose again, once. */
  RESCUE,
  /** Whether the step must be recorded, to be recovered after the box. */
  RECORD,
  /** Records it. */
  RECORD_STEP,
  /** At a box that ends the chain, records the way back as at a receiver. */
  TERMINATE,
  /** Records the step of replies too, if none is known. */
  RECORD_BOTH,
  /** Into the box. */
  ENTER,
  /** The label that the box is to carry. */
  THROUGH,
  /** Puts it where that kind of box will keep it. */
  CONTEXT_IN,
  /** Out of the box's port. */
  BOX_PORT,

  /** Finds the receiver. */
  DELIVER,
  /** Along the spanning tree and out of every host's port. */
  FLOOD,
  /** The port toward another switch. */
  ROUTE,
  /** The next hop of one lane, where load is spread over several paths. */
  LANE,
  /** Leaves the lane if that port is down. */
  LANE_OUT,
  /** The alternative to a shortest path, if its port is down. */
  DETOUR,
  /** A copy along each link of the tree. */
  FLOOD_LINKS,
  /** A copy of address resolution for each routed box. */
  FLOOD_BOXES,
  /** Wraps the frame and sends it along a link. */
  LINK_OUT,
  /** Writes the step into the source MAC. */
  TO_MACS,
  /** Out of one host's port. */
  EGRESS,
  /** Whether that port's zone must see the frame. */
  HAND_OVER,
  /** Lets a reply out only where its connection began, and grants the way back. */
  GRANT,
  /** Whether the way back that is on record is the frame's own. */
  GRANTED,
  /** Takes a sender behind a routed box for an unknown one. */
  BEHIND_ROUTER,
  /** Delivers a reply that has no connection there, if the default allows it anyway. */
  ALLOWED_ANYWAY,
  /** Records the way back. */
  OPEN,
  /** Records who opened the connection. */
  OPENER,
  /** Out to the host, or into the box where the chain ends. */
  LET_OUT,
  /** Turns the side that a connection is recorded to have entered by into its way out. */
  RETURN_SIDE,

  /** Sends the frame through its zone. */
  LOOKUP,
  /** The same, changing the record. */
  WRITE,
  /** Hands a fragment that nothing can classify to the controller. */
  PUNT,
  /** Hands it a frame whose sender's MAC has no number yet. */
  HOLD,
  /** Reports such a MAC out of a box. That frame is lost. */
  UNNUMBERED,

  STASH,
  COUNT_RECORDED,
  COUNT_POLICY,
  COUNT_OTHER,
  COUNT_BOX,
  COUNT_HOP,
  CLEAR,
  READ,
  HELD_AGE,
  PEER_AGE,
  COMPARE,
  SWAP,
  EDGE_INFO,
  EDGE_ZONE,
  HOST_INFO,
  BOX_INFO,
  BOX_MARKED,
  DECIDE,
  PAUSE,
  KEPT,
  VOICES,
  VOICE,
  VOICE_REPLY,
  VOICE_VERSIONS,
  VOICE_OLD,
  PASS,
  MERGE,
  VIEW_OLD,
  VIEW_NEW,
  CLASSIFY,
  FENCE,
  HANDOVER,
  SAME_SENDER,
  RETIRING,
  STEP_INFO,
  STEP_TYPES,
  DEMAND,
  CHOOSE,
  BLANK,
  HASH,
  BUCKET,
  AVOID,
  AFFINITY,
  DISOWN,
  PORT_DOWN,
  RENEW,
  TO_LABEL,
  TO_CODE,
  FROM_CODE,
  READ_DSCP,
  RESTORE_DSCP,
  UNMARK,
  FORGET_SENDER,
  KINDRED,
  FAMILY,
  NUMBER_SENDER,
  NUMBER_RECEIVER,
  RESTORE_SENDER,
  RESTORE_RECEIVER,
  DHCP_REQUEST;

  public int id() {
    return ordinal();
  }
}
