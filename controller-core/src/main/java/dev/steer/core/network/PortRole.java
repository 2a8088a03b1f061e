package dev.steer.core.network;

/** What a port leads to. */
public enum PortRole {
  /** Not known to be safe: new, down, or the end of a link that is refused or has gone silent. */
  PROBING,
  /** Hosts. */
  EDGE,
  /** A port of a switch. */
  LINK,
  /** Something that the port rules set aside, such as a middlebox. */
  RESERVED
}
