package dev.steer.apps.pipeline;

import dev.steer.apps.deployment.Numbering;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Zones;
import dev.steer.policy.model.Names;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The conntrack zones that steer may use. Zone 0 is the host's own. */
public record ZoneRange(int first, int last) {
  public static final String OPTION = "--conntrack-zones";
  public static final ZoneRange ALL = new ZoneRange(1, 0xfffe);
  private static final Pattern FORM = Pattern.compile("(\\d{1,5})-(\\d{1,5})");

  /** Throws an IllegalArgumentException whose message is written for the user. */
  public static ZoneRange parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (parts.matches()) {
      int first = Integer.parseInt(parts.group(1));
      int last = Integer.parseInt(parts.group(2));
      if (ALL.first <= first && first <= last && last <= ALL.last) {
        return new ZoneRange(first, last);
      }
    }
    throw new IllegalArgumentException(
        "%s %s is not a range within %s; write it as FIRST-LAST, such as 30000-39999"
            .formatted(OPTION, Names.quote(text), ALL));
  }

  public int size() {
    return last - first + 1;
  }

  /**
   * The numbering without its zones outside this range. The search for free ones goes on as far
   * into this range as it had come in the other. A return to an earlier range therefore passes over
   * the zones that were used there, whose entries may still let replies through.
   */
  public Numbering confine(Numbering zones) {
    if (zones.first() == first && zones.last() == last) {
      return zones;
    }
    Map<String, Integer> ids = new HashMap<>(zones.ids());
    ids.values().removeIf(zone -> !contains(zone));
    int next =
        contains(zones.next()) ? zones.next() : first + (zones.next() - zones.first()) % size();
    return new Numbering(first, last, next, ids);
  }

  private boolean contains(int zone) {
    return first <= zone && zone <= last;
  }

  /** A warning, if some ports or pools are left without a zone. */
  public static Optional<String> shortage(Snapshot snapshot) {
    Numbering zones = snapshot.zones().numbering();
    ZoneRange range = new ZoneRange(zones.first(), zones.last());
    int needed = Zones.keys(snapshot.network(), snapshot.boxes(), snapshot.program()).size();
    return needed <= range.size()
        ? Optional.empty()
        : Optional.of(
            range.shortage(needed)
                + ", so the newest ports and boxes carry nothing; restart with a wider range");
  }

  /** Says that the range is too small. */
  public String shortage(int needed) {
    return "%s %s has %d zones, and the network needs %d".formatted(OPTION, this, size(), needed);
  }

  @Override
  public String toString() {
    return first + "-" + last;
  }
}
