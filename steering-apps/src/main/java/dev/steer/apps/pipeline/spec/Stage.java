package dev.steer.apps.pipeline.spec;

/** The groups that the tables fall into, in the order in which a frame first meets them. */
public enum Stage {
  /** Sorts arriving frames by port and sender, and lets plain LAN traffic past the policy. */
  INPUT,
  /** Gives an IP frame its first step, from its conntrack entry or else from the classifier. */
  INGRESS,
  /** Holds the policy: the rules of one version or two, and what each step means. */
  CLASSIFIER,
  /** Starts a step, and chooses an instance if it is a hop. */
  DISPATCH,
  /** Carries a frame to another switch. */
  TRANSIT,
  /** Keeps a connection on its instance, remembers the step, and sends the frame into the box. */
  BOX_ENTRY,
  /** Recovers the step of a frame that comes out of a box. */
  BOX_EXIT,
  /** Finds the step after a box from the frame's header, where no label or entry gives it. */
  RECLASSIFICATION,
  /** Delivers a frame, and leaves an entry that gives its replies their chain. */
  EGRESS,
  /** Looks frames up in conntrack and writes their entries, for all the other stages. */
  CONNTRACK,
  /** Counts frames and does nothing else. */
  COUNTERS
}
