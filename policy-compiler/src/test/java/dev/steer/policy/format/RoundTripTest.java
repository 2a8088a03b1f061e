package dev.steer.policy.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.validation.Validator;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RoundTripTest {
  @ParameterizedTest
  @EnumSource
  void whatIsWrittenReadsBackTheSame(Format format) {
    for (int seed = 0; seed < 200; seed++) {
      RandomDocuments random = new RandomDocuments(seed);
      Document document = random.next();
      assertThat(
              Texts.document(
                  DocumentReader.read(utf8(DocumentWriter.write(document, format)), null)))
          .as("seed %d", seed)
          .isEqualTo(document);
      Policy policy = random.policy();
      assertThat(
              Texts.document(
                      DocumentReader.readPolicy(
                          utf8(DocumentWriter.write(policy, format)), format, policy.name()))
                  .policies())
          .containsExactly(policy);
      Middlebox box = random.middlebox();
      assertThat(
              Texts.document(
                      DocumentReader.readMiddlebox(
                          utf8(DocumentWriter.write(box, format)), format, box.name()))
                  .middleboxes())
          .containsExactly(box);
    }
    assertThat(Texts.document(DocumentWriter.write(Document.EMPTY, format)))
        .isEqualTo(Document.EMPTY);
  }

  @Test
  void defaultsAreLeftOutAndPlainHopsAreNames() {
    Document document =
        Texts.document(
            "{default: drop, policies: [{name: p, from: any, priority: 0, tracked: true, match: {proto: 6, dstPort: ['80']}, via: [{type: fw}]}]}");
    assertThat(DocumentWriter.write(document, Format.JSON))
        .isEqualTo(
            """
        {
          "policies": [
            {"name": "p", "match": {"proto": "tcp", "dstPort": 80}, "via": ["fw"]}
          ]
        }
        """);
  }

  @ParameterizedTest
  @EnumSource
  void damagedFilesGiveTidyFindingsOrADocumentThatCanBeWritten(Format format) {
    Random random = new Random(1);
    byte[] marks = utf8("{}[]<>\"'&*!:,-#/\\=?%|\n\t 0\0");
    for (int round = 0; round < 600; round++) {
      byte[] bytes = utf8(DocumentWriter.write(new RandomDocuments(round).next(), format));
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(bytes.length);
        switch (random.nextInt(8)) {
          case 0 -> bytes = Arrays.copyOf(bytes, at + 1);
          case 1 -> bytes[at] = (byte) random.nextInt();
          case 2, 3 ->
              System.arraycopy(
                  bytes,
                  random.nextInt(bytes.length / 2 + 1),
                  bytes,
                  at / 2,
                  Math.min(bytes.length / 2, random.nextInt(30)));
          default -> bytes[at] = marks[random.nextInt(marks.length)];
        }
      }
      Parsed parsed = DocumentReader.read(bytes, format);
      List<Finding> findings = new ArrayList<>(parsed.findings());
      assertThat(findings.isEmpty()).isEqualTo(parsed.ok());
      if (parsed.document() != null) {
        findings.addAll(Validator.check(parsed.document(), parsed.positions()));
      }
      for (Finding finding : findings) {
        assertThat(finding.message())
            .matches(Names::isPrintable)
            .doesNotContain("Exception", "Feature", "http://");
        assertThat(finding.line()).as(finding.message()).isPositive();
        assertThat(finding.column()).as(finding.message()).isPositive();
      }
      if (parsed.ok()) {
        String again = DocumentWriter.write(parsed.document(), Format.values()[round % 3]);
        assertThat(Texts.document(DocumentReader.read(utf8(again), null)))
            .isEqualTo(parsed.document());
      }
    }
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
