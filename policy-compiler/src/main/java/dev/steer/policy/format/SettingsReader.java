package dev.steer.policy.format;

import dev.steer.policy.format.reader.ObjectReader;
import dev.steer.policy.format.tree.ErrorCollector;
import dev.steer.policy.format.tree.FatalSyntaxError;
import dev.steer.policy.format.tree.SyntaxNode;
import dev.steer.policy.format.tree.ValueParsers;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Position;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a flat file of settings, each a single value or a list of them. */
public final class SettingsReader {
  /** One key, its values as they are written, and where they start. */
  public record Setting(String key, List<String> values, Position at) {}

  /** The settings are complete only if there are no findings. */
  public record Result(List<Setting> settings, List<Finding> findings) {}

  private SettingsReader() {}

  /** With no format, the content decides. A file of comments alone sets nothing. */
  public static Result read(byte[] bytes, @Nullable Format format, List<String> keys) {
    ErrorCollector problems = new ErrorCollector();
    List<Setting> settings = new ArrayList<>();
    try {
      String text = DocumentReader.text(bytes);
      if (!text.lines().allMatch(line -> line.isBlank() || line.strip().startsWith("#"))) {
        SyntaxNode root = DocumentReader.tree(text, format, "steer", problems);
        ObjectReader fields = new ObjectReader(root, problems, keys);
        for (String key : keys) {
          SyntaxNode node = fields.node(key);
          // An empty list of allowed things must not pass for no list, which allows them all.
          boolean written = root instanceof SyntaxNode.Mapping mapping && mapping.find(key) != null;
          if (written && fields.items(key).isEmpty()) {
            fields.refuse(key, key + ": has no value; give it one, or remove the line");
          } else if (node != null) {
            settings.add(new Setting(key, fields.list(key, ValueParsers::name), node.at()));
          }
        }
      }
      return new Result(settings, problems.findings());
    } catch (FatalSyntaxError error) {
      return new Result(List.of(), Parsed.of(error).findings());
    }
  }
}
