package dev.steer.core.discovery;

import dev.steer.core.flow.Action;
import dev.steer.core.flow.Field;
import dev.steer.core.network.NshHeader;
import dev.steer.core.wire.Messages;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds out which service header each switch can add. OpenFlow accepts a header that the datapath
 * then refuses, so the switch is made to wrap a frame in each form and send it back.
 */
final class NshProber {
  /** One lost answer must not give a switch the longer header. */
  private static final int TRIES = 3;

  private static final int MD_TYPE_AT = Frames.HEADER + 2;

  private final Topology topology;
  private final ProbeSender emitter;
  private final boolean linksUseNsh;

  NshProber(Topology topology, ProbeSender emitter, boolean linksUseNsh) {
    this.topology = topology;
    this.emitter = emitter;
    this.linksUseNsh = linksUseNsh;
  }

  /** The actions that put a frame of steer's own behind a service header. */
  static List<Action> wrap(NshHeader header, long destination) {
    return List.of(
        new Action.EncapNsh(header.mdType()),
        new Action.EncapEthernet(),
        new Action.Load(Field.ETH_SRC.all(), Frames.SELF),
        new Action.Load(Field.ETH_DST.all(), destination));
  }

  /**
   * Asks the switches that need a header and have not answered since they connected. No other is
   * asked, since a datapath logs each refusal.
   *
   * @param again whether to include those that have been asked before
   */
  void ask(boolean again) {
    for (SwitchRecord node : topology.nodes.values()) {
      if (node.nshAnswers < TRIES
          && (again || !node.nshAsked)
          && emitter.listening(node.dpid)
          && (linksUseNsh || topology.rules().boxesUseNsh(node.view))) {
        node.nshAsked = true;
        byte[] frame = Frames.begin(Frames.BROADCAST, Frames.EXPERIMENTAL, Frames.LEAST).array();
        List<ProbeSender.Emission> frames = new ArrayList<>();
        for (int i = 0; i < TRIES; i++) {
          for (NshHeader header : NshHeader.values()) {
            frames.add(
                new ProbeSender.Emission(
                    Messages.CONTROLLER, frame, wrap(header, Frames.BROADCAST)));
          }
        }
        emitter.emit(node.dpid, frames);
      }
    }
  }

  /** Takes a frame that a switch has sent straight back. */
  void returned(long dpid, byte[] frame) {
    if (frame.length <= MD_TYPE_AT || Frames.etherType(frame) != NshHeader.ETHER_TYPE) {
      return;
    }
    SwitchRecord node = topology.node(dpid);
    if (frame[MD_TYPE_AT] == NshHeader.MD2.mdType()) {
      node.nshAnswers = TRIES;
      topology.setNsh(node, NshHeader.MD2);
    } else if (++node.nshAnswers == TRIES) {
      topology.setNsh(node, NshHeader.MD1);
    }
  }
}
