package dev.steer.policy.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.validation.Validator;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Reads documents from test text, in which a backtick stands for a double quote. */
public final class Texts {
  private Texts() {}

  static byte[] bytes(String text) {
    return text.replace('`', '"').getBytes(StandardCharsets.UTF_8);
  }

  public static Parsed parse(String text) {
    return DocumentReader.read(bytes(text), null);
  }

  public static Document document(String text) {
    return document(parse(text));
  }

  static Document document(Parsed parsed) {
    assertThat(parsed.findings()).isEmpty();
    assertThat(parsed.ok()).isTrue();
    return parsed.document();
  }

  /** The reader's findings and then the validator's, each as "line:column message". */
  static List<String> errors(String text) {
    Parsed parsed = parse(text);
    List<Finding> findings = new ArrayList<>(parsed.findings());
    if (parsed.document() != null) {
      findings.addAll(Validator.check(parsed.document(), parsed.positions()));
    }
    return findings.stream()
        .map(f -> f.line() + ":" + f.column() + " " + f.message().replace('"', '`'))
        .toList();
  }
}
