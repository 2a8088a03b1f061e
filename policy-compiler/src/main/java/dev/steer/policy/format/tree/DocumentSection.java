package dev.steer.policy.format.tree;

import dev.steer.policy.model.Names;
import java.util.List;
import java.util.Locale;

/** The lists at the top of a document, and the keys that their items may have. */
public enum DocumentSection {
  SWITCHES("switch", "name", "description", "dpid"),
  LINKS("link", "a", "b", "mbps"),
  LOCATIONS("location", "name", "description", "ports", "macs", "vlans"),
  TYPES(
      "type",
      "name",
      "description",
      "attach",
      "rewrites",
      "context",
      "marks",
      "tags",
      "onFailure",
      "maxHoldMs",
      "health"),
  MIDDLEBOXES(
      "middlebox",
      "name",
      "description",
      "type",
      "in",
      "out",
      "mac",
      "ip",
      "weight",
      "standby",
      "mbps",
      "vlans",
      "checkedBy"),
  POLICIES(
      "policy",
      "name",
      "description",
      "from",
      "match",
      "via",
      "action",
      "priority",
      "replies",
      "tracked"),
  REACTIONS(
      "reaction",
      "name",
      "description",
      "on",
      "scope",
      "via",
      "action",
      "forSeconds",
      "skip",
      "exempt",
      "limit"),
  ASSERTIONS("assertion", "name", "description", "from", "match", "mustVisit", "mustDrop");

  private final String key = name().toLowerCase(Locale.ROOT);
  private final String item;
  private final List<String> keys;

  DocumentSection(String item, String... keys) {
    this.item = item;
    this.keys = List.of(keys);
  }

  public String key() {
    return key;
  }

  /** What one item is called. */
  public String item() {
    return item;
  }

  public List<String> itemKeys() {
    return keys;
  }

  public String label(String name) {
    return name.isEmpty() ? item : item + " " + Names.quote(name);
  }
}
