package dev.steer.agent.flowtags;

import dev.steer.agent.box.DaemonClient;
import dev.steer.agent.console.AgentFailure;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * One middlebox's questions to the daemon, with a cache. Any thread may ask. A method that throws
 * has no answer that can be relied on, and the frame must be dropped.
 */
public final class FlowTags {
  private final DaemonClient daemon;
  private final String path;
  private final Leases<String, TagField> field = new Leases<>(System::nanoTime);
  private final Leases<Integer, Meaning> meanings = new Leases<>(System::nanoTime);
  private final Leases<List<Object>, Integer> tags = new Leases<>(System::nanoTime);

  /**
   * Asks nothing yet.
   *
   * @param api the daemon's URL, or several with commas
   * @param token empty if it needs none
   * @throws IllegalArgumentException if the URL or the token cannot be used
   */
  public FlowTags(String middlebox, String api, String token) {
    this(middlebox, () -> new DaemonClient(api, token));
  }

  private FlowTags(String middlebox, Supplier<DaemonClient> connection) {
    try {
      daemon = connection.get();
    } catch (AgentFailure e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    path = DaemonClient.middlebox(middlebox) + "/tags";
  }

  /** Takes the daemon's URL and token from {@code STEER_API} and {@code STEER_TOKEN}. */
  public static FlowTags connect(String middlebox) {
    return new FlowTags(middlebox, () -> DaemonClient.at(null));
  }

  /** Where this box's tags ride. */
  public TagField field() throws IOException {
    return field.get(
        path,
        () -> {
          JsonNode answer = ask("GET", "", null);
          String in = answer.path("in").asString("");
          return leased(
              answer,
              in.equals("vlan")
                  ? TagField.VLAN
                  : in.equals("dscp") ? TagField.DSCP : TagField.FLOW_LABEL);
        });
  }

  /** What the tag on a frame that has come in means. */
  public Meaning consume(int tag) throws IOException {
    return meanings.get(
        tag,
        () -> {
          JsonNode answer = ask("POST", "/consume", query(tag));
          JsonNode sender = answer.path("sender");
          JsonNode flow = answer.path("flow");
          return leased(
              answer,
              new Meaning(
                  answer.path("contexts").valueStream().map(JsonNode::asString).toList(),
                  answer.path("rewritten").asBoolean(),
                  sender.isString() ? InetAddress.getByName(sender.asString()) : null,
                  flow.isString() ? Flow.parse(flow.asString()) : null,
                  Meaning.Grain.valueOf(answer.path("per").asString().toUpperCase(Locale.ROOT))));
        });
  }

  /**
   * The tag to send a frame on with.
   *
   * @param tag the one that it came with
   * @param flow its header as it came
   * @param context what the box found; empty for nothing
   */
  public int generate(int tag, Flow flow, String context) throws IOException {
    Object sharers =
        switch (consume(tag).per()) {
          case CHAIN -> "";
          case SENDER -> flow.src();
          case FLOW -> flow;
        };
    return tags.get(
        List.of(tag, context, sharers),
        () -> generated(query(tag).put("context", context).put("flow", flow.toString())));
  }

  /** Replaces the tag of a frame that is still as it came. One that is not IP is left alone. */
  public void generate(Frame frame, String context) throws IOException {
    TagField in = field();
    int tag = frame.tag(in);
    if (tag != 0) {
      frame.tag(in, generate(tag, frame.flow(), context));
    } else if (frame.isIp()) {
      throw new IOException("the frame has no tag in its " + in + " field");
    }
  }

  /** The tag for the box's own answer, such as a cached page, to a frame that came with a tag. */
  public int answer(int tag, String context) throws IOException {
    return tags.get(
        List.of(tag, context),
        () -> generated(query(tag).put("context", context).put("reply", true)));
  }

  private Leases.Answer<Integer> generated(JsonNode query) throws IOException {
    JsonNode answer = ask("POST", "/generate", query);
    return leased(answer, answer.path("tag").asInt());
  }

  private JsonNode ask(String method, String question, @Nullable JsonNode body) throws IOException {
    DaemonClient.Reply reply = daemon.change(method, path + question, body);
    if (!reply.ok()) {
      throw new IOException(reply.problem());
    }
    return reply.body();
  }

  private static ObjectNode query(int tag) {
    return JsonNodeFactory.instance.objectNode().put("tag", tag);
  }

  private static <V> Leases.Answer<V> leased(JsonNode answer, V value) {
    return new Leases.Answer<>(value, answer.path("leaseSeconds").asInt());
  }
}
