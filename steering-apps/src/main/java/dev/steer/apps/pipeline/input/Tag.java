package dev.steer.apps.pipeline.input;

/**
 * One value in one type's space of tags. Types never share a cable, so each has a space of its own.
 *
 * @param retired whether it has no rules, and only waits until no box or frame can still hold it
 */
public record Tag(String type, int value, Meaning meaning, boolean retired) {
  /**
   * What a tag stands for.
   *
   * @param step the number of the hop that the frame is crossing
   * @param context what the box reported; empty for nothing
   * @param origin the address or flow before it was rewritten; empty if unknown
   * @param sender the origin's number, which rides in the frame from one FlowTags box to the next
   */
  public record Meaning(int step, String context, String origin, int sender) {
    /** Whether it needs no lease, as every frame with no context or origin gets it. */
    public boolean standing() {
      return context.isEmpty() && origin.isEmpty();
    }
  }
}
