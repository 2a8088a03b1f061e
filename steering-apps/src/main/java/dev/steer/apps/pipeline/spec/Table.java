package dev.steer.apps.pipeline.spec;

import static dev.steer.apps.pipeline.spec.Owner.CLASSIFIER;
import static dev.steer.apps.pipeline.spec.Owner.CONNTRACK;
import static dev.steer.apps.pipeline.spec.Owner.COUNTERS;
import static dev.steer.apps.pipeline.spec.Owner.EDGE;
import static dev.steer.apps.pipeline.spec.Owner.ENCAP;
import static dev.steer.apps.pipeline.spec.Owner.MAC;
import static dev.steer.apps.pipeline.spec.Owner.MIDDLEBOX;
import static dev.steer.apps.pipeline.spec.Owner.TRANSIT;

import java.util.List;

/**
 * The declaration of the pipeline: each table's purpose, stage and owner, the fields and {@link
 * Registers} that its flows may match, and the tables that they may run. A table's number is its
 * place here, and a new one goes last: a frame that is recirculating during an upgrade resumes by
 * number. TableTest holds the flows to this, and docs/internals/pipeline.md is made from it.
 */
public enum Table {
  /** Takes every frame first. The reconciler may add actions that empty the datapath's cache. */
  START(Stage.INPUT, EDGE, "-> INPUT_PORT"),
  /** Sorts frames by port: steer's own frames, and those from a link, a host or a box. */
  INPUT_PORT(
      Stage.INPUT,
      EDGE,
      "IN_PORT ETH_SRC ETH_DST VLAN_TCI -> CHECK_SOURCE_MAC FROM_BOX DECAPSULATE SENDER_CLASS "
          + "LOAD_INSTANCE"),
  /** Reports unknown senders, and stops a known MAC that appears on another port. */
  CHECK_SOURCE_MAC(Stage.INPUT, EDGE, "IN_PORT ETH_SRC -> LAN_OR_POLICY PUNT_UNNUMBERED"),
  /** Separates what a plain LAN would switch, such as ARP, from what follows policy. */
  LAN_OR_POLICY(
      Stage.INPUT,
      EDGE,
      "ETH_DST IP IPV4_DST IPV6_DST UDP_SRC UDP_DST ICMPV6_TYPE -> INGRESS START_STEP CT_LOOKUP"),
  /** Takes a frame back from conntrack, and repairs a TCP entry whose handshake went unseen. */
  CT_RETURN(
      Stage.CONNTRACK,
      CONNTRACK,
      "IP TCP_FLAGS CT_STATE CT_MARK CT_LABEL COMMITTED TCP_REPAIR -> CT_RETURN CT_DISPATCH "
          + "CLEAR_REGISTERS SWAP_ADDRESSES"),
  /** Finds from the zone and CT_CALLER where the frame was, and restores its registers. */
  CT_DISPATCH(
      Stage.CONNTRACK,
      CONNTRACK,
      "ETH_DST ETH_TYPE IP_FRAG CT_ZONE INSTANCE_ID CT_CALLER MODE -> CHECK_DHCP_ANSWER "
          + "FOLLOW_ENTRY EXIT_BY_ENTRY BOX_ENTRY_AFTER_CT CHECK_RECEIVER_ENTRY READ_ENTRY "
          + "SENDER_CLASS LOAD_INSTANCE CHECK_PINNED LOAD_STEP"),
  /** Exempts a unicast DHCP answer from policy if its receiver has just asked. */
  CHECK_DHCP_ANSWER(Stage.INPUT, EDGE, "ETH_TYPE CT_STATE -> INGRESS START_STEP SENDER_CLASS"),
  /** Drops what reactions block, and looks other IP frames up unless no policy is tracked. */
  INGRESS(
      Stage.INGRESS,
      EDGE,
      "IP IP_ADDRESSES L4_PORTS -> APPLY_NEW CT_LOOKUP COUNT_POLICY SELECT_VERSION"),
  /** Takes the step from the conntrack entry, if the entry's generation is still honoured. */
  FOLLOW_ENTRY(
      Stage.INGRESS,
      EDGE,
      "CT_STATE CT_MARK COMMITTED THIS_WAY DIRECTION PINNED TERMINAL -> CLASSIFY_STALE_REPLY "
          + "CLASSIFY_NEW COMMIT_AT_SENDER START_STEP COUNT_BY_ENTRY"),
  /** Classifies a reply whose entry is out of date by its connection's first direction. */
  CLASSIFY_STALE_REPLY(
      Stage.INGRESS,
      EDGE,
      "ETH_DST CT_STATE CT_MARK THIS_WAY -> APPLY_STALE_REPLY SWAP_ADDRESSES CLASS_BY_MAC "
          + "SELECT_VERSION LOAD_STEP"),
  /** Gives such a reply its new step, or drops it. */
  APPLY_STALE_REPLY(
      Stage.INGRESS,
      EDGE,
      "CT_STATE CT_MARK STEP HOST_KNOWN ENDING THIS_WAY ENTRY_VALID -> CLASSIFY_NEW "
          + "COMMIT_AT_SENDER START_STEP PUNT_FRAGMENT SENDER_CLASS"),
  /** Classifies and counts a frame that is not a known reply. */
  CLASSIFY_NEW(Stage.INGRESS, EDGE, "-> APPLY_NEW COUNT_POLICY SELECT_VERSION LOAD_STEP"),
  /** Acts on that verdict, and picks out the frames that may be replies with no entry. */
  APPLY_NEW(
      Stage.INGRESS,
      EDGE,
      "ETH_DST IP UDP_SRC UDP_DST TCP_FLAGS ICMP_TYPE CT_STATE STEP ENDING IS_HOP TRACKED "
          + "THIS_WAY POLICY -> CLASSIFY_REVERSED TRY_EACH_OPENER APPLY_POSSIBLE_REPLY "
          + "NEEDS_SENDER_ENTRY START_STEP PUNT_FRAGMENT SWAP_ADDRESSES CLASS_BY_MAC LOAD_STEP "
          + "LOAD_STEP_TYPES"),
  /** Classifies such a frame as if its receiver had opened the connection. */
  CLASSIFY_REVERSED(
      Stage.INGRESS, EDGE, "-> CHECK_MISSED_TYPES SELECT_VERSION LOAD_STEP LOAD_STEP_TYPES"),
  /** Decides whether the connection needs an entry at its sender's port. */
  NEEDS_SENDER_ENTRY(
      Stage.INGRESS,
      EDGE,
      "CT_STATE STEP ORIGIN ENDING IS_HOP TRACKED THIS_WAY -> COMMIT_AT_SENDER START_STEP"),
  /** Commits the step to the entry at the sender's port. */
  COMMIT_AT_SENDER(Stage.INGRESS, EDGE, "THIS_WAY OTHER_WAY -> CT_COMMIT"),
  /** Separates a routed box's own frames from those that crossed it. */
  FROM_BOX(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "IP IPV4_SRC ICMP_TYPE INSTANCE_ID MODE CARRIES_TRACKED TERMINAL -> BOX_AS_SENDER "
          + "BOX_EXIT START_STEP CT_LOOKUP"),
  /** Sends a frame that the box originated to INGRESS, as if it came from a host. */
  BOX_AS_SENDER(Stage.BOX_EXIT, MIDDLEBOX, "ETH_TYPE -> INGRESS SENDER_CLASS"),
  /** Chooses how to recover the step: by label, by conntrack entry or by reclassification. */
  BOX_EXIT(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "IP VLAN_TCI ICMP_TYPE BOX_POOL LABELLED CARRIES_TRACKED CARRIES_UNTRACKED TERMINAL "
          + "ORIGINATES -> BOX_AS_SENDER POP_BOX_LABEL EXIT_UNTRACKED CT_LOOKUP RECLASSIFY"),
  /** Takes off the label that the box carried through. */
  POP_BOX_LABEL(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "ETH_SRC IP VLAN_TCI IP_DSCP ICMP_TYPE NSH_NP NSH_SI NSH_C1 BOX_POOL BOX_CONTEXT "
          + "CARRIES_TRACKED ENTERED_IN ENTERED_OUT UNWRAP_SCRATCH -> POP_BOX_LABEL BOX_LABEL_TO_STEP"
          + " EXIT_BY_LABEL CT_LOOKUP LOAD_STEP BOX_CODE_TO_LABEL"),
  /** Turns that label into a step, if it belongs to this pool and side. */
  BOX_LABEL_TO_STEP(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "IP ICMP_TYPE BOX_POOL CARRIES_TRACKED ENTERED_IN ENTERED_OUT LABEL -> EXIT_BY_LABEL "
          + "CT_LOOKUP LOAD_STEP"),
  /** Sends a labelled frame through conntrack if this side of the box needs to see it. */
  EXIT_BY_LABEL(Stage.BOX_EXIT, MIDDLEBOX, "TRACKED EXIT_NEEDS_CT -> ADVANCE_STEP CT_LOOKUP"),
  /** Lets a frame of an untracked chain go on without conntrack. */
  EXIT_UNTRACKED(
      Stage.BOX_EXIT, MIDDLEBOX, "CARRIES_TRACKED AGREED AGREED_TRACKED -> ADVANCE_STEP CT_LOOKUP"),
  /** Recovers the step from the entry that was committed on the way in. */
  EXIT_BY_ENTRY(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "IP TCP_FLAGS ICMP_TYPE CT_STATE STEP COMMITTED ORIGIN SIDE THIS_WAY PINNED BOX_CONTEXT "
          + "EXIT_NEEDS_CT ONE_PORT LABELLED ENTERED_IN ENTERED_OUT -> EXIT_ICMP_ERROR EXIT_TCP_RESET"
          + " EXIT_OTHER_SWITCH ADVANCE_STEP CT_COMMIT CLASS_BY_MAC RECLASSIFY LOAD_STEP RESTORE_DSCP"),
  /** Acts on reclassification after a box whose two ports are on different switches. */
  EXIT_OTHER_SWITCH(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "CT_STATE AGREED AGREED_TRACKED -> COMMIT_AT_EXIT ADVANCE_STEP PUNT_FRAGMENT "
          + "COMPARE_STEPS LOAD_STEP"),
  /** Commits that result, for later fragments and ICMP errors. */
  COMMIT_AT_EXIT(
      Stage.BOX_EXIT, MIDDLEBOX, "THIS_WAY SAME_STEP PINNED -> ADVANCE_STEP PREPARE_BOX_COMMIT"),
  /** Moves the frame on to the step after the box. */
  ADVANCE_STEP(
      Stage.BOX_EXIT, MIDDLEBOX, "NEXT_STEP LABELLED ORIGINATES -> BOX_AS_SENDER START_STEP"),
  /** Begins a step: clears what the last one left, and loads the facts about this one. */
  START_STEP(
      Stage.DISPATCH, MIDDLEBOX, "STEP ORIGIN -> TAKE_BRANCH STEP_KIND MAC_PATH_NEXT LOAD_STEP"),
  /** Takes the branch for the context that a box reported. */
  TAKE_BRANCH(
      Stage.DISPATCH,
      MIDDLEBOX,
      "IP VLAN_TCI IP_DSCP ICMP_TYPE STEP INSTANCE_ID -> START_STEP RESTORE_DSCP"),
  /** Goes on past a hop that is bypassed, as if its box had reported no context. */
  SKIP_HOP(Stage.DISPATCH, MIDDLEBOX, "ETH_TYPE IP_PROTO STEP -> START_STEP CLEAR_ORIGIN_NUMBER"),
  /** Separates a hop, a copy for a tap, a delivery and a drop. */
  STEP_KIND(
      Stage.DISPATCH,
      MIDDLEBOX,
      "ENDING IS_HOP IS_TAP -> START_STEP DROP_STEP MAC_PATH_START FIND_INSTANCE "
          + "LOCATE_INSTANCE"),
  /** Drops the frame, and counts it under the reason that its step gives. */
  DROP_STEP(Stage.DISPATCH, MIDDLEBOX, "STEP"),
  /** Begins a MAC path, if the hop's boxes have {@code context: mac}. */
  MAC_PATH_START(
      Stage.DISPATCH,
      MIDDLEBOX,
      "STEP POOL -> MAC_PATH_WRITE FIND_INSTANCE SRC_MAC_TO_ID DST_MAC_TO_ID"),
  /** Writes a run of hops into the frame's MACs. */
  MAC_PATH_WRITE(Stage.DISPATCH, MAC, "STEP SRC_MAC_ID DST_MAC_ID -> START_STEP REPORT_UNNUMBERED"),
  /** Takes the next hop from the MACs, or restores them after the last. */
  MAC_PATH_NEXT(
      Stage.DISPATCH,
      MAC,
      "ETH_SRC ETH_DST -> START_STEP MAC_PATH_END RESTORE_SRC_MAC RESTORE_DST_MAC"),
  /** Goes on with the step after the run, here or on a switch that knows that step. */
  MAC_PATH_END(Stage.DISPATCH, MAC, "STEP -> START_STEP"),
  /** Chooses an instance for the hop, and acts on the choice. */
  FIND_INSTANCE(Stage.DISPATCH, MIDDLEBOX, "-> CHECK_INSTANCE_FOUND CHOOSE_INSTANCE"),
  /** Tests whether any instance was chosen. */
  CHECK_INSTANCE_FOUND(Stage.DISPATCH, MIDDLEBOX, "INSTANCE_ID -> NO_INSTANCE LOCATE_INSTANCE"),
  /** With no instance for new connections: drops, bypasses, or asks those that are draining. */
  NO_INSTANCE(
      Stage.DISPATCH, MIDDLEBOX, "MODE POOL SIDE TRACKED IS_TAP -> SKIP_HOP LOCATE_INSTANCE"),
  /** Unwraps a frame that came from a link. */
  DECAPSULATE(
      Stage.TRANSIT,
      ENCAP,
      "ETH_SRC ETH_TYPE VLAN_TCI NSH_NP NSH_C1 UNWRAP_SCRATCH -> DECAPSULATE READ_MAC_HEADER "
          + "LINK_LABEL_TO_STEP"),
  /** Reads the step or the path that a frame's MACs carried across a link. */
  READ_MAC_HEADER(
      Stage.TRANSIT,
      MAC,
      "ETH_SRC INSTANCE_ID -> MAC_PATH_END CHECK_MAC_RESTORED LOCATE_INSTANCE LOAD_STEP "
          + "RESTORE_SRC_MAC"),
  /** Drops a frame whose source MAC could not be restored. */
  CHECK_MAC_RESTORED(Stage.TRANSIT, MAC, "STEP -> LOCATE_INSTANCE"),
  /** Turns a link's label into a step and an instance. */
  LINK_LABEL_TO_STEP(Stage.TRANSIT, ENCAP, "LABEL -> LOCATE_INSTANCE LOAD_STEP"),
  /** Finds the switch of the hop's instance. A frame with no hop left goes on to delivery. */
  LOCATE_INSTANCE(
      Stage.TRANSIT,
      TRANSIT,
      "INSTANCE_ID IS_HOP SIDE FROM_LINK -> BOX_ENTRY LOCATE_RECEIVER ROUTE_TO_SWITCH "
          + "LOAD_INSTANCE COUNT_DEMAND"),
  /** Takes a frame on its instance's switch, and looks it up if it is tracked. */
  BOX_ENTRY(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "IP ICMP_TYPE TRACKED LABELLED CARRIES_TRACKED -> CHECK_UNAMBIGUOUS CHECK_INSTANCE_OPEN "
          + "CT_LOOKUP RECLASSIFY"),
  /** Goes on after the pool's zone has seen the frame. */
  BOX_ENTRY_AFTER_CT(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "CT_STATE MODE COMMITTED TRACKED THIS_WAY OTHER_WAY TERMINAL -> ASK_OTHER_SWITCHES "
          + "CHECK_UNAMBIGUOUS CHECK_INSTANCE_OPEN NEEDS_BOX_LABEL CHECK_RECEIVER_ENTRY LOAD_INSTANCE"
          + " RECLASSIFY PINNED_INSTANCE"),
  /** Sends a frame of an unknown connection to the pool's other switches, which may know it. */
  ASK_OTHER_SWITCHES(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "IP TCP_FLAGS MODE POOL SIDE PINNED -> FIND_INSTANCE LOCATE_INSTANCE CHECK_INSTANCE_OPEN"),
  /** Keeps out an untracked frame that could not be recognised on its way out. */
  CHECK_UNAMBIGUOUS(Stage.BOX_ENTRY, MIDDLEBOX, "AGREED -> CHECK_INSTANCE_OPEN"),
  /**
   * Tests whether the instance may take the frame. A drained one takes only its own connections.
   */
  CHECK_INSTANCE_OPEN(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "INSTANCE_ID SIDE PINNED -> CHECK_INSTANCE_PORTS FAIL_OVER CHECK_PORT_DOWN "
          + "RENEW_ONE_WAY_ENTRY"),
  /** Fails over if a port of the instance is down, and otherwise goes on into the box. */
  CHECK_INSTANCE_PORTS(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "TRACKED PORT_DOWN LABELLED TERMINAL -> FAIL_OVER NEEDS_BOX_COMMIT TERMINAL_BOX "
          + "NEEDS_BOX_LABEL COMPARE_STEPS MAY_REPLACE_STEP UNPIN_INSTANCE READ_DSCP"),
  /** Chooses another instance, once. */
  FAIL_OVER(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "MODE -> CHECK_INSTANCE_FOUND CHOOSE_INSTANCE USE_BACKUP_INSTANCE"),
  /** Decides whether the conntrack entry must be written, and refuses a conflicting step. */
  NEEDS_BOX_COMMIT(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "IP ICMP_TYPE CT_STATE CT_MARK SIDE THIS_WAY SAME_STEP MAY_REPLACE PINNED BOX_MARKS "
          + "BOX_CONTEXT ONE_PORT LABELLED DSCP_CODE -> PREPARE_BOX_COMMIT NEEDS_BOX_LABEL CT_COMMIT"),
  /** Loads the step, side and generation that the entry is to hold. */
  PREPARE_BOX_COMMIT(Stage.BOX_ENTRY, MIDDLEBOX, "-> COMMIT_AT_BOX"),
  /** Treats a box that ends the chain as a receiver, which needs an entry for its replies. */
  TERMINAL_BOX(
      Stage.EGRESS,
      EDGE,
      "CT_STATE ENDING PINNED OTHER_WAY -> CHECK_RECEIVER_ENTRY OUTPUT CT_COMMIT"),
  /** Commits the step, and that of replies too if none is known. */
  COMMIT_AT_BOX(Stage.BOX_ENTRY, MIDDLEBOX, "REPLY_HOP SIDE DIRECTION OTHER_WAY -> CT_COMMIT"),
  /** Tests whether the box carries a label. */
  NEEDS_BOX_LABEL(
      Stage.BOX_ENTRY, MIDDLEBOX, "BOX_CONTEXT -> STEP_TO_BOX_LABEL OUTPUT_TO_BOX CLEAR_DSCP"),
  /** Chooses the label or tag that the box is to carry. */
  STEP_TO_BOX_LABEL(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "ETH_TYPE IP_DSCP IPV6_LABEL STEP BOX_CONTEXT -> PUSH_BOX_LABEL OUTPUT_TO_BOX"),
  /** Puts the label where that kind of box will keep it. */
  PUSH_BOX_LABEL(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "ETH_TYPE VLAN_TCI INSTANCE_ID BOX_CONTEXT -> OUTPUT_TO_BOX LABEL_TO_BOX_CODE"),
  /** Sends the frame out of the box's port. */
  OUTPUT_TO_BOX(
      Stage.BOX_ENTRY,
      MIDDLEBOX,
      "ETH_TYPE IP_PROTO IPV4_SRC INSTANCE_ID SIDE -> COUNT_BOX CLEAR_DSCP"),
  /** Finds the receiver's port or switch by the destination MAC, or floods. */
  LOCATE_RECEIVER(
      Stage.EGRESS,
      EDGE,
      "ETH_DST IP IPV4_DST IPV6_DST UDP_SRC UDP_DST ICMPV6_TYPE MODE ENDING FROM_LINK ON_TREE "
          + "-> FLOOD ROUTE_TO_SWITCH EGRESS NEEDS_RECEIVER_ENTRY CLEAR_DSCP"),
  /** Copies the frame along the spanning tree and to every host's port. */
  FLOOD(Stage.EGRESS, EDGE, "-> FLOOD_LINKS FLOOD_ROUTED_BOXES EGRESS TRACK_DHCP_REQUEST"),
  /** Chooses the port toward another switch. */
  ROUTE_TO_SWITCH(
      Stage.TRANSIT,
      TRANSIT,
      "DETOURED DST_SWITCH -> ROUTE_TO_SWITCH MULTIPATH_NEXT_HOP BACKUP_ROUTE ENCAPSULATE "
          + "COUNT_DEMAND HASH"),
  /** Chooses the port by the connection's hash, where load is spread over several paths. */
  MULTIPATH_NEXT_HOP(
      Stage.TRANSIT, TRANSIT, "BUCKET DST_SWITCH -> MULTIPATH_CHECK_PORT BACKUP_ROUTE ENCAPSULATE"),
  /** Falls back to the shortest path if that port is down. */
  MULTIPATH_CHECK_PORT(Stage.TRANSIT, TRANSIT, "LIVE_PORT -> ROUTE_TO_SWITCH ENCAPSULATE"),
  /** Takes the alternative to a shortest path whose port is down. */
  BACKUP_ROUTE(Stage.TRANSIT, TRANSIT, "DETOURED LIVE_PORT DST_SWITCH"),
  /** Sends a copy along each link of the spanning tree. */
  FLOOD_LINKS(Stage.TRANSIT, TRANSIT, "-> ENCAPSULATE"),
  /** Sends a copy of ARP and neighbour discovery to each routed box. */
  FLOOD_ROUTED_BOXES(Stage.EGRESS, MIDDLEBOX, "IP ICMPV6_TYPE"),
  /** Wraps the frame and sends it along a link. */
  ENCAPSULATE(
      Stage.TRANSIT,
      ENCAP,
      "IN_PORT VLAN_TCI STEP NEIGHBOUR OUT_PORT PEER_ID -> WRITE_MAC_HEADER STEP_TO_LINK_LABEL "
          + "SRC_MAC_TO_ID"),
  /** Writes the step into the source MAC, and sends the frame. */
  WRITE_MAC_HEADER(Stage.TRANSIT, MAC, "SRC_MAC_ID -> REPORT_UNNUMBERED"),
  /**
   * Loads the zone of the receiver's port. No frame goes back out of the port that it came from.
   */
  EGRESS(Stage.EGRESS, EDGE, "IN_PORT ETH_SRC VLAN_TCI MODE OUT_PORT -> NEEDS_RECEIVER_ENTRY"),
  /** Decides whether the receiver's zone must see the frame. */
  NEEDS_RECEIVER_ENTRY(
      Stage.EGRESS,
      EDGE,
      "ETH_DST IP ENDING POLICY_HIDDEN IS_COPY OPENER_POOL -> OUTPUT CT_LOOKUP "
          + "TRACK_DHCP_REQUEST"),
  /**
   * Lets a reply out only where its connection began, and finds whether a request needs a commit.
   */
  CHECK_RECEIVER_ENTRY(
      Stage.EGRESS,
      EDGE,
      "IP TCP_FLAGS CT_STATE COMMITTED ENDING IS_HOP OTHER_WAY -> CHECK_REPLY_STEP "
          + "SENDER_BEHIND_ROUTER CHECK_DEFAULT_ALLOWS PREPARE_REPLY_STEP OUTPUT COUNT_BY_ENTRY "
          + "COMPARE_STEPS CLASS_BY_MAC SELECT_VERSION CHECK_REPLY_RETIRED LOAD_STEP "
          + "CHECK_SAME_BRANCH_GROUP"),
  /** Acts on whether the entry already holds this frame's step for replies. */
  CHECK_REPLY_STEP(
      Stage.EGRESS, EDGE, "SAME_STEP MAY_REPLACE -> PREPARE_REPLY_STEP OUTPUT CHECK_REPLY_RETIRED"),
  /** Loads the step and generation that replies are to follow. */
  PREPARE_REPLY_STEP(Stage.EGRESS, EDGE, "REPLY_RETIRED OTHER_WAY -> COMMIT_AT_RECEIVER OUTPUT"),
  /** Commits them, together with who opened the connection. */
  COMMIT_AT_RECEIVER(Stage.EGRESS, EDGE, "POLICY_HIDDEN OPENER_POOL -> CT_COMMIT"),
  /** Sends the frame to the host, or into the box where the chain ends. */
  OUTPUT(Stage.EGRESS, EDGE, "ENDING IS_HOP -> OUTPUT_TO_BOX REVERSE_BOX_SIDE"),
  /** Sends a reply into a box by the port that its connection came out of. */
  REVERSE_BOX_SIDE(Stage.EGRESS, EDGE, "SIDE -> OUTPUT_TO_BOX"),
  /** Sends the frame through the zone in ZONE. */
  CT_LOOKUP(
      Stage.CONNTRACK,
      CONNTRACK,
      "ETH_TYPE IS_COPY -> CT_RETURN SAVE_FRAGMENT_STATE CLEAR_REGISTERS"),
  /** Does the same, and writes the parts of the entry that COMMIT_PARTS names. */
  CT_COMMIT(
      Stage.CONNTRACK,
      CONNTRACK,
      "IP COMMIT_PARTS DIRECTION -> CT_RETURN SAVE_FRAGMENT_STATE SWAP_ADDRESSES"),
  /** Hands the controller a fragment that nothing can classify. */
  PUNT_FRAGMENT(Stage.INPUT, EDGE, "ORIGIN"),
  /** Hands the controller a host's frame whose source MAC has no number yet. */
  PUNT_UNNUMBERED(Stage.INPUT, EDGE, "ORIGIN"),
  /** Reports such a MAC that came out of a box. That frame is lost. */
  REPORT_UNNUMBERED(Stage.INPUT, EDGE, ""),
  /** Copies reg0 into a fragment's packet mark, since reassembly may lose its registers. */
  SAVE_FRAGMENT_STATE(Stage.CONNTRACK, CONNTRACK, "ETH_TYPE IP_FRAG"),
  /** Reads from the conntrack entry which policy to count the frame under. */
  COUNT_BY_ENTRY(Stage.COUNTERS, COUNTERS, "THIS_WAY OTHER_WAY -> COUNT_POLICY COUNT_UNATTRIBUTED"),
  /** Counts the frames of each policy. */
  COUNT_POLICY(Stage.COUNTERS, COUNTERS, "STEP ORIGIN POLICY -> COUNT_UNATTRIBUTED"),
  /** Counts the frames whose policy is not known here. */
  COUNT_UNATTRIBUTED(Stage.COUNTERS, COUNTERS, ""),
  /** Counts the frames that enter each box. */
  COUNT_BOX(Stage.COUNTERS, COUNTERS, "INSTANCE_ID -> COUNT_HOP"),
  /** Counts them again by hop. */
  COUNT_HOP(Stage.COUNTERS, COUNTERS, "STEP POOL SIDE"),
  /** Zeroes reg2 to reg15 and POLICY, before a lookup and after it. */
  CLEAR_REGISTERS(Stage.CONNTRACK, CONNTRACK, ""),
  /** Copies the entry's two directions into THIS_WAY and OTHER_WAY. */
  READ_ENTRY(
      Stage.CONNTRACK,
      CONNTRACK,
      "CT_STATE CT_LABEL CT_CALLER SIDE BOX_ZONE ONE_PORT -> AGE_THIS_WAY AGE_OTHER_WAY"),
  /** Tells from its generation whether THIS_WAY is current, still honoured, stale or empty. */
  AGE_THIS_WAY(Stage.CONNTRACK, CONNTRACK, "THIS_WAY BOX_ZONE"),
  /** Does the same for OTHER_WAY. */
  AGE_OTHER_WAY(Stage.CONNTRACK, CONNTRACK, "BOX_ZONE OTHER_WAY"),
  /** Sets SAME_STEP if the entry holds the frame's step. */
  COMPARE_STEPS(Stage.CONNTRACK, CONNTRACK, "STEP THIS_WAY"),
  /** Swaps the source and destination addresses and ports. A second run restores them. */
  SWAP_ADDRESSES(Stage.CONNTRACK, CONNTRACK, "IP"),
  /** Loads the ingress class of the frame's sender. */
  SENDER_CLASS(Stage.INGRESS, EDGE, "IN_PORT ETH_SRC VLAN_TCI INSTANCE_ID -> SENDER_ZONE"),
  /** Loads the conntrack zone of the sender's port. */
  SENDER_ZONE(Stage.INGRESS, EDGE, "IN_PORT VLAN_TCI"),
  /** Loads the ingress class of the host or box that the destination MAC names. */
  CLASS_BY_MAC(Stage.INGRESS, EDGE, "ETH_DST VLAN_TCI"),
  /** Loads the zone of an instance, and the facts about it. */
  LOAD_INSTANCE(Stage.BOX_ENTRY, MIDDLEBOX, "INSTANCE_ID SIDE"),
  /** Sets PINNED if the entry names the instance that the frame came out of. */
  CHECK_PINNED(Stage.BOX_EXIT, MIDDLEBOX, "CT_MARK INSTANCE_ID"),
  /** Classifies the frame under the version that counts at this stage of a change. */
  SELECT_VERSION(
      Stage.CLASSIFIER,
      CLASSIFIER,
      "THIS_WAY -> PAUSE_IF_FENCED KEEP_OLD_VERSION CLASSIFY_OLD_VERSION CLASSIFY_NEW_VERSION "
          + "CHECK_FENCED LOAD_STEP"),
  /** Replaces the step with PAUSED while the frame's traffic waits for boxes to empty. */
  PAUSE_IF_FENCED(Stage.CLASSIFIER, CLASSIFIER, "NEW_STEP FENCED"),
  /** Leaves a tracked connection from before a change on the version that it began under. */
  KEEP_OLD_VERSION(Stage.CLASSIFIER, CLASSIFIER, "STEP TRACKED -> CLASSIFY_NEW_VERSION"),
  /** Classifies a frame as from each ingress class that sends through its box's pool. */
  RECLASSIFY(
      Stage.RECLASSIFICATION, CLASSIFIER, "BOX_POOL -> RECLASSIFY_ONE_CLASS RECLASSIFY_AS_REPLY"),
  /** Finds the candidate for the next step that one ingress class gives. */
  RECLASSIFY_ONE_CLASS(
      Stage.RECLASSIFICATION,
      CLASSIFIER,
      "-> CANDIDATE_VERSIONS STEP_AFTER_POOL MERGE_CANDIDATES CLASSIFY_OLD_VERSION "
          + "CLASSIFY_NEW_VERSION CHECK_FENCED"),
  /** Repeats that for each class with the header reversed, if the frame may be a reply. */
  RECLASSIFY_AS_REPLY(
      Stage.RECLASSIFICATION,
      CLASSIFIER,
      "BOX_POOL ENTERED_OUT -> SWAP_ADDRESSES RECLASSIFY_ONE_CLASS"),
  /** Chooses which versions give candidates during a change. */
  CANDIDATE_VERSIONS(
      Stage.RECLASSIFICATION,
      CLASSIFIER,
      "FENCED -> OLD_CANDIDATE STEP_AFTER_POOL MERGE_CANDIDATES"),
  /** Keeps or discards the old version's candidate. */
  OLD_CANDIDATE(Stage.RECLASSIFICATION, CLASSIFIER, "CANDIDATE_TRACKED -> MERGE_CANDIDATES"),
  /** Looks up the step that follows this pool in the chain that was found. */
  STEP_AFTER_POOL(
      Stage.RECLASSIFICATION, CLASSIFIER, "RULE_STEP BOX_POOL ENTERED_IN ENTERED_OUT AS_REPLY"),
  /** Adds a candidate to AGREED, which becomes AMBIGUOUS if two differ. */
  MERGE_CANDIDATES(Stage.RECLASSIFICATION, CLASSIFIER, "CANDIDATE CANDIDATE_TRACKED AGREED"),
  /** Runs the old version's rules, and keeps the result in OLD_STEP. */
  CLASSIFY_OLD_VERSION(Stage.CLASSIFIER, CLASSIFIER, "-> CLASSIFY"),
  /** Runs the current version's rules, and keeps the result in NEW_STEP. */
  CLASSIFY_NEW_VERSION(Stage.CLASSIFIER, CLASSIFIER, "-> CLASSIFY"),
  /** Holds the policies' rules. Each loads a first step and its policy's tag. */
  CLASSIFY(
      Stage.CLASSIFIER, CLASSIFIER, "IP IP_ADDRESSES L4_PORTS INGRESS_CLASS USE_NEW_RULES POLICY"),
  /** Sets FENCED if traffic must pause to go from OLD_STEP to NEW_STEP. */
  CHECK_FENCED(Stage.CLASSIFIER, CLASSIFIER, "OLD_STEP NEW_STEP"),
  /** Sets MAY_REPLACE if a change lets the frame's step replace the one in the entry. */
  MAY_REPLACE_STEP(
      Stage.CLASSIFIER, CLASSIFIER, "STEP THIS_WAY -> CHECK_SAME_OPENER CHECK_SAME_BRANCH_GROUP"),
  /** Allows that only to the connection's own sender, where another could abuse it. */
  CHECK_SAME_OPENER(Stage.CLASSIFIER, CLASSIFIER, "ETH_SRC CT_LABEL"),
  /** Sets REPLY_RETIRED if a change may be replacing the replies' step. */
  CHECK_REPLY_RETIRED(Stage.CLASSIFIER, CLASSIFIER, "REPLY_STEP"),
  /** Loads the facts about STEP: its pool, side, next step and ending. */
  LOAD_STEP(Stage.CLASSIFIER, CLASSIFIER, "STEP"),
  /** Counts traffic by where each leg of its path begins and ends, for the balancer. */
  COUNT_DEMAND(
      Stage.COUNTERS,
      COUNTERS,
      "MODE POOL IS_HOP SIDE FROM_LINK BOX_POOL ENTERED_IN DETOURED DST_SWITCH"),
  /** Loads the pool's instance and its backup, by hash if there is a choice. */
  CHOOSE_INSTANCE(
      Stage.DISPATCH, MIDDLEBOX, "POOL -> COUNT_DEMAND HASH_STABLE_FIELDS BUCKET_TO_INSTANCE"),
  /** Hashes an untracked frame without the fields that the box rewrites. */
  HASH_STABLE_FIELDS(Stage.DISPATCH, MIDDLEBOX, "IP POOL SIDE TRACKED -> HASH"),
  /** Loads BUCKET with a hash that both directions of a connection share. */
  HASH(Stage.DISPATCH, TRANSIT, "IP"),
  /** Looks up a bucket's instance and its backup. */
  BUCKET_TO_INSTANCE(Stage.DISPATCH, MIDDLEBOX, "POOL BUCKET"),
  /** Takes the backup if the choice is the instance that has just failed. */
  USE_BACKUP_INSTANCE(Stage.BOX_ENTRY, MIDDLEBOX, "INSTANCE_ID FAILED"),
  /** Takes the instance that the conntrack entry names, if it is on this switch. */
  PINNED_INSTANCE(Stage.BOX_ENTRY, MIDDLEBOX, "CT_MARK POOL SIDE"),
  /** Erases the instance from the entry, so that it cannot reclaim the connection later. */
  UNPIN_INSTANCE(Stage.BOX_ENTRY, MIDDLEBOX, "ETH_TYPE IP_FRAG PINNED"),
  /** Sets PORT_DOWN if the port that was just tested is down. */
  CHECK_PORT_DOWN(Stage.BOX_ENTRY, MIDDLEBOX, "LIVE_PORT"),
  /** Has the entry of a one-way TCP connection replaced before conntrack expires it. */
  RENEW_ONE_WAY_ENTRY(Stage.CONNTRACK, CONNTRACK, "IP TCP_FLAGS CT_MARK ONE_WAY PINNED PORT_DOWN"),
  /** Turns a step and an instance into the label for a link. */
  STEP_TO_LINK_LABEL(Stage.TRANSIT, ENCAP, "STEP INSTANCE_ID"),
  /** Translates a label for a box that takes only certain VLAN ids or DSCP values. */
  LABEL_TO_BOX_CODE(Stage.BOX_ENTRY, MIDDLEBOX, "INSTANCE_ID LABEL"),
  /** Translates such a value back into a label. */
  BOX_CODE_TO_LABEL(Stage.BOX_EXIT, MIDDLEBOX, "INSTANCE_ID LABEL"),
  /** Copies the sender's DSCP into a register, to be kept in the entry. */
  READ_DSCP(Stage.BOX_ENTRY, MIDDLEBOX, "ETH_TYPE BOX_MARKS BOX_CONTEXT"),
  /** Puts the sender's DSCP back from the entry. */
  RESTORE_DSCP(Stage.BOX_EXIT, MIDDLEBOX, "ETH_TYPE SIDE"),
  /** Clears the DSCP of a frame for a box that reports contexts in it. */
  CLEAR_DSCP(Stage.BOX_ENTRY, MIDDLEBOX, "ETH_TYPE BOX_MARKS"),
  /** Clears the field in which a sender's number rides between FlowTags boxes. */
  CLEAR_ORIGIN_NUMBER(Stage.DISPATCH, MIDDLEBOX, "ETH_TYPE"),
  /** Sets MAY_REPLACE if the frame's step and the entry's are branches of one chain. */
  CHECK_SAME_BRANCH_GROUP(
      Stage.CLASSIFIER, CLASSIFIER, "SAME_STEP -> COMPARE_STEPS STEP_TO_BRANCH_GROUP"),
  /** Replaces STEP with the one that stands for all branches of its chain. */
  STEP_TO_BRANCH_GROUP(Stage.CLASSIFIER, CLASSIFIER, "STEP"),
  /** Looks up the number of the source MAC. */
  SRC_MAC_TO_ID(Stage.TRANSIT, MAC, "ETH_SRC"),
  /** Looks up the number of the destination MAC. */
  DST_MAC_TO_ID(Stage.TRANSIT, MAC, "ETH_DST"),
  /** Restores the source MAC from its number. */
  RESTORE_SRC_MAC(Stage.TRANSIT, MAC, "ETH_SRC"),
  /** Restores the destination MAC from its number. */
  RESTORE_DST_MAC(Stage.TRANSIT, MAC, "ETH_DST"),
  /** Commits a DHCP request to the switch's own zone, so that its answer is let through. */
  TRACK_DHCP_REQUEST(Stage.EGRESS, EDGE, "IP IPV4_DST IPV6_DST UDP_SRC UDP_DST"),
  /** Does so for each ingress class, if the receiver's MAC does not name one. */
  TRY_EACH_OPENER(
      Stage.INGRESS,
      EDGE,
      "ETH_DST ETH_TYPE IPV4_SRC NEW_CLASS_IS_BOX HOST_KNOWN -> CLASSIFY_REVERSED"),
  /** Tests whether, as a reply, the frame would cross a type that its own chain lacks. */
  CHECK_MISSED_TYPES(Stage.INGRESS, EDGE, "STEP REPLY_TYPES OWN_TYPES -> SAVE_REPLY_STEP"),
  /** Keeps the step that the frame would have as a reply. */
  SAVE_REPLY_STEP(Stage.INGRESS, EDGE, "STEP MAY_BE_REPLY POSSIBLE_REPLY_STEP"),
  /** Drops a frame that may be a reply with no entry, or gives it the replies' step. */
  APPLY_POSSIBLE_REPLY(
      Stage.INGRESS,
      EDGE,
      "IP TCP_FLAGS ICMP_TYPE MAY_BE_REPLY -> NEEDS_SENDER_ENTRY COMMIT_AT_SENDER PUNT_FRAGMENT"
          + " LOAD_STEP"),
  /** Gives an unlabelled ICMP error the step of the connection that it quotes. */
  EXIT_ICMP_ERROR(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "CT_STATE THIS_WAY OTHER_WAY ENTERED_IN ENTERED_OUT -> EXIT_ONE_WAY_ERROR "
          + "EXIT_UNRELATED_ERROR ADVANCE_STEP LOAD_STEP"),
  /** Sends such an error the way of replies that do not cross the box. */
  EXIT_ONE_WAY_ERROR(
      Stage.BOX_EXIT, MIDDLEBOX, "ENDING ONE_WAY -> EXIT_UNRELATED_ERROR ADVANCE_STEP LOAD_STEP"),
  /** Handles an ICMP error that quotes no known connection. */
  EXIT_UNRELATED_ERROR(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "IP IPV4_SRC ICMPV4_TYPE INSTANCE_ID MODE EXIT_NEEDS_CT LABELLED -> BOX_AS_SENDER "
          + "EXIT_OTHER_SWITCH ADVANCE_STEP RECLASSIFY"),
  /** Finds the chain of a TCP reset that deleted its own entry, by the host that it is for. */
  EXIT_TCP_RESET(
      Stage.BOX_EXIT,
      MIDDLEBOX,
      "NEW_CLASS_IS_BOX HOST_KNOWN AGREED -> ADVANCE_STEP START_STEP SWAP_ADDRESSES "
          + "RECLASSIFY_ONE_CLASS"),
  /** Treats a sender behind a routed box as an unknown one. */
  SENDER_BEHIND_ROUTER(Stage.EGRESS, EDGE, "NEW_CLASS_IS_BOX -> CLASS_BY_MAC"),
  /** Delivers a reply that has no entry here, if the default allows it anyway. */
  CHECK_DEFAULT_ALLOWS(Stage.EGRESS, EDGE, "HOST_KNOWN ENDING POLICY -> OUTPUT"),
  /** Loads the types of box that a chain crosses, and those that its replies cross. */
  LOAD_STEP_TYPES(Stage.INGRESS, EDGE, "STEP");

  private final Stage stage;
  private final Owner owner;
  private final String reads;
  private final String next;

  /**
   * Declares a table.
   *
   * @param uses what it may match and then, after an arrow, the tables that it may run. They are
   *     names because a constant cannot refer to those after it.
   */
  Table(Stage stage, Owner owner, String uses) {
    String[] halves = uses.split("->", -1);
    this.stage = stage;
    this.owner = owner;
    this.reads = halves[0].strip();
    this.next = halves.length > 1 ? halves[1].strip() : "";
  }

  public int id() {
    return ordinal();
  }

  public Stage stage() {
    return stage;
  }

  public Owner owner() {
    return owner;
  }

  /** What its flows may match: names of {@code Field}s and of {@link Registers}. */
  public List<String> reads() {
    return names(
        reads
            .replaceAll("\\bIP\\b", "ETH_TYPE IP_PROTO IP_FRAG")
            .replace("IP_ADDRESSES", "IPV4_SRC IPV4_DST IPV6_SRC IPV6_DST")
            .replace("L4_PORTS", "TCP_SRC TCP_DST UDP_SRC UDP_DST")
            .replace("ICMP_TYPE", "ICMPV4_TYPE ICMPV6_TYPE"));
  }

  /** The tables that its flows may run, directly or after conntrack. */
  public List<Table> next() {
    return names(next).stream().map(Table::valueOf).toList();
  }

  private static List<String> names(String text) {
    return text.isEmpty() ? List.of() : List.of(text.split(" "));
  }
}
