package dev.steer.policy.format.reader;

import dev.steer.policy.format.tree.Limits;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.ViaHop;
import dev.steer.policy.model.ViaHop.Branch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Reads a {@code via}, with its branches. */
public final class ChainReader {
  public static final List<String> HOP_KEYS = List.of("type", "on", "onReply");

  private static final int MAX_CONTEXT_LENGTH = 64;

  private ChainReader() {}

  static List<ViaHop> read(ObjectReader owner) {
    List<ViaHop> via = hops(owner, owner.items("via"));
    int length = longest(via);
    if (length > Limits.HOPS) {
      owner.refuse("via", "the chain has " + length + " hops, past the limit of " + Limits.HOPS);
    }
    return via;
  }

  private static List<ViaHop> hops(ObjectReader owner, List<SyntaxNode> nodes) {
    List<ViaHop> hops = new ArrayList<>();
    for (SyntaxNode node : nodes) {
      if (node instanceof SyntaxNode.Mapping) {
        ObjectReader hop =
            new ObjectReader(node, owner.problems().about("hop " + (hops.size() + 1)), HOP_KEYS);
        hops.add(
            new ViaHop(
                hop.required("type", ValueParsers::name, ""),
                branches(hop, "on"),
                branches(hop, "onReply")));
      } else {
        hops.add(
            ViaHop.of(
                Objects.requireNonNullElse(owner.value("via", node, ValueParsers::name), "")));
      }
    }
    return hops;
  }

  private static Map<String, Branch> branches(ObjectReader hop, String key) {
    SyntaxNode node = hop.node(key);
    if (!(node instanceof SyntaxNode.Mapping mapping)) {
      if (node != null) {
        hop.refuse(
            key,
            key
                + ": expected an object such as {\"alarm\": [\"heavy\"]}, but this is "
                + node.describe());
      }
      return Map.of();
    }
    Map<String, Branch> branches = new LinkedHashMap<>();
    for (SyntaxNode.Entry entry : mapping.entries()) {
      String context =
          hop.value(key, new SyntaxNode.Scalar(entry.key(), entry.at()), ChainReader::context);
      Branch branch = branch(hop, key, entry.value());
      if (context != null && branches.putIfAbsent(context, branch) != null) {
        hop.problems()
            .add(key + ": the key " + Names.quote(context) + " is repeated; keep one", entry.at());
      }
    }
    return branches;
  }

  private static Branch branch(ObjectReader hop, String key, SyntaxNode node) {
    if (node instanceof SyntaxNode.Sequence list) {
      return new Branch(false, hops(hop, list.items()));
    }
    if (!(node instanceof SyntaxNode.Scalar scalar
        && scalar.text().strip().equalsIgnoreCase("drop"))) {
      hop.problems()
          .add(
              key + ": expected a list of hops or \"drop\", but this is " + node.describe(),
              node.at());
    }
    return Branch.DROP;
  }

  static String context(String text) {
    String name = ValueParsers.name(text);
    if (name.length() > MAX_CONTEXT_LENGTH) {
      throw ValueParsers.wrong(
          name, "is longer than the limit of " + MAX_CONTEXT_LENGTH + " characters");
    }
    return name;
  }

  /** The hops on the longest way through the chain. */
  private static int longest(List<ViaHop> via) {
    int length = via.size();
    for (ViaHop hop : via) {
      if (!hop.isPlain()) {
        length +=
            Stream.concat(hop.on().values().stream(), hop.onReply().values().stream())
                .mapToInt(branch -> longest(branch.via()))
                .max()
                .orElse(0);
      }
    }
    return length;
  }
}
