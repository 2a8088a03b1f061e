package dev.steer.policy.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.steer.policy.format.reader.ChainReader;
import dev.steer.policy.format.reader.HealthReader;
import dev.steer.policy.format.tree.DocumentSection;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.MatchFields;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The JSON Schema and the manual agree with the reader. */
class PublishedFormatTest {
  private static final Path DOCS = Path.of("..", "docs");
  private static Schema schema;

  @BeforeAll
  static void load() throws IOException {
    schema =
        SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
            .getSchema(Files.readString(DOCS.resolve("policy.schema.json")), InputFormat.JSON);
  }

  @Test
  void theSchemaAcceptsWhateverIsWritten() {
    for (int seed = 0; seed < 100; seed++) {
      String json = DocumentWriter.write(new RandomDocuments(seed).next(), Format.JSON);
      assertThat(schema.validate(json, InputFormat.JSON)).as(json).isEmpty();
    }
  }

  @Test
  void theSchemaHasTheReadersKeys() {
    assertThat(keys("")).containsExactlyInAnyOrderElementsOf(DocumentReader.KEYS);
    assertThat(keys("/$defs/match")).containsExactlyElementsOf(MatchFields.KEYS);
    assertThat(keys("/$defs/health")).containsExactlyElementsOf(HealthReader.KEYS);
    assertThat(keys("/$defs/hop/anyOf/1")).containsExactlyElementsOf(ChainReader.HOP_KEYS);
    for (DocumentSection section : DocumentSection.values()) {
      assertThat(keys("/$defs/" + section.item())).containsExactlyElementsOf(section.itemKeys());
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{`policy`: []}",
        "{`default`: `deny`}",
        "{`policies`: [{}]}",
        "{`policies`: [{`name`: `a\\n b`}]}",
        "{`policies`: [{`name`: `a`, `from`: []}]}",
        "{`policies`: [{`name`: `a`, `match`: {`dstPort`: 65536}}]}",
        "{`policies`: [{`name`: `a`, `match`: {`dst`: `10.1`}}]}",
        "{`types`: [{`name`: `a`, `health`: {`check`: `tcp`}}]}",
        "{`types`: [{`name`: `a`, `health`: {`path`: `/`}}]}",
        "{`middleboxes`: [{`name`: `a`, `type`: `t`, `in`: `s1`}]}",
        "{`switches`: [{`name`: `a`, `dpid`: `010`}]}",
        "{`assertions`: [{`name`: `a`}]}"
      })
  void bothRefuse(String json) {
    assertThat(Texts.parse(json).status()).isEqualTo(Parsed.Status.INVALID);
    assertThat(schema.validate(json.replace('`', '"'), InputFormat.JSON)).isNotEmpty();
  }

  @Test
  void theManualsExamplesAreValid() throws IOException {
    List<String> examples =
        Pattern.compile("(?s)```(?:yaml|xml|json)\n(.*?)```")
            .matcher(Files.readString(DOCS.resolve("reference/policy.md")))
            .results()
            .map(match -> match.group(1))
            .toList();
    assertThat(examples)
        .isNotEmpty()
        .allSatisfy(example -> assertThat(Texts.errors(example)).isEmpty());
  }

  /** Other pages show parts of documents, which may use types that they do not declare. */
  @Test
  void everyPagesSnippetsCanBeRead() throws IOException {
    Pattern block = Pattern.compile("(?s)```(?:yaml|xml|json)\n(.*?)```");
    Pattern document =
        Pattern.compile(
            "(?m)^(<steer|(\\{\")?(" + String.join("|", DocumentReader.KEYS) + ")\"?:)");
    List<Path> pages = new ArrayList<>(List.of(DOCS.resolveSibling("README.md")));
    try (Stream<Path> files = Files.walk(DOCS)) {
      files.filter(file -> file.toString().endsWith(".md")).forEach(pages::add);
    }
    int read = 0;
    for (Path page : pages) {
      for (MatchResult match : block.matcher(Files.readString(page)).results().toList()) {
        String text = match.group(1);
        if (document.matcher(text).find()) {
          List<Finding> findings =
              text.contains("demands")
                  ? ProblemReader.read(Texts.bytes(text), null).findings()
                  : Texts.parse(text).findings();
          assertThat(findings).as("%s:%n%s", page, text).isEmpty();
          read++;
        }
      }
    }
    assertThat(read).isGreaterThan(15);
  }

  private static Collection<String> keys(String pointer) {
    return schema.getSchemaNode().at(pointer + "/properties").propertyNames();
  }
}
