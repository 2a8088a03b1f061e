package dev.steer.policy.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.steer.policy.model.Criterion;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.PolicyAction;
import dev.steer.policy.model.PortRange;
import dev.steer.policy.model.Prefix;
import dev.steer.policy.model.Replies;
import dev.steer.policy.model.Selector;
import dev.steer.policy.model.SwitchAlias;
import dev.steer.policy.model.ViaHop;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people write and save them mean what their authors meant. */
class InputVariantsTest {
  private static final Document WEB =
      Document.EMPTY.withPolicies(
          List.of(
              new Policy(
                  "caf\u00e9 \u20ac",
                  "",
                  List.of("a", "s1:1"),
                  Selector.of(
                      Criterion.of(MatchFields.PROTO, 6),
                      Criterion.of(
                          MatchFields.DST, new Prefix(Prefix.Family.IPV4, 0, 0x0a000000, 24)),
                      new Criterion<>(
                          MatchFields.DST_PORT,
                          List.of(new PortRange(80, 90)),
                          List.of(PortRange.of(81)))),
                  List.of(ViaHop.of("fw"), ViaHop.of("ids")),
                  PolicyAction.DROP,
                  5,
                  Replies.REVERSE,
                  false)));

  @ParameterizedTest
  @ValueSource(
      strings = {
        "// c\n{`$schema`: `x`, /* c */ `policies`: [{`name`: `NAME`, `description`: null, `from`: [`a`, `s1:1`,], `match`: {`proto`: `TCP`, `src`: `any`, `dst`: `10.0.0.0/255.255.255.0`, `dstPort`: [`!81`, `80-90`]}, `via`: [`fw`, {`type`: `ids`}], `action`: `Drop`, `priority`: `5`, `tracked`: `False`,},], # c\n}",
        "# c\n---\npolicies:\n- name: NAME\n  from: [a, s1:1]\n  match:\n    proto: 6.0\n    dst: 10.0.0.0/24\n    dstPort: [80 - 90, '! 81']\n  via: [fw, ids]\n  action: DROP\n  priority: 5.0\n  tracked: no\ntypes:\n...\n",
        "\n <?xml version='1.0'?><!-- <!DOCTYPE x> --><steer xmlns='urn:x'><policies><policy name='NAME' from='a, s1:1' via='fw,ids' action='drop' priority='5' tracked='0'><match proto='tcp' dst='10.0.0.0/24' dstPort='80-90,!81'/></policy></policies></steer>",
        "<steer><policy><name><![CDATA[NAME]]></name><from>a</from><from>s1:1</from><match><proto>tcp</proto><dst>\n10.0.0.0/24\n</dst><dstPort>80-90</dstPort><dstPort>!81</dstPort></match><hop>fw</hop><hop type='ids'/><action>drop</action><priority>5</priority><tracked>false</tracked></policy><types/></steer>",
        "<steer><policy name='NAME' action='drop' priority='5' tracked='false'><from><location name='a'/><port>s1:1</port></from><match proto='6' dst='10.0.0.0/24'><dstPort><value>80-90</value><value>!81</value></dstPort></match><via>fw, ids</via></policy></steer>"
      })
  void looseSpellingsReadAlike(String text) {
    assertThat(Texts.document(text.replace("NAME", "caf\u00e9 \u20ac"))).isEqualTo(WEB);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "windows-1252"})
  void everyEncodingReadsAlike(String charset) {
    for (Format format : Format.values()) {
      for (String mark : charset.startsWith("UTF") ? List.of("", "\ufeff") : List.of("")) {
        String text = mark + DocumentWriter.write(WEB, format).replace("\n", "\r\n");
        assertThat(
                Texts.document(DocumentReader.read(text.getBytes(Charset.forName(charset)), null)))
            .isEqualTo(WEB);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"ISO-8859-15, ISO-8859-15", "utf-16, UTF-8", "ISO-8859-1, windows-1252"})
  void anXmlDeclarationCountsUnlessTheBytesDisproveIt(String declared, String actual) {
    byte[] bytes =
        DocumentWriter.write(WEB, Format.XML)
            .replace("UTF-8", declared)
            .getBytes(Charset.forName(actual));
    assertThat(Texts.document(DocumentReader.read(bytes, null))).isEqualTo(WEB);
  }

  @Test
  void damagedUtf8IsNotTakenForWindows1252() {
    byte[] bytes = Texts.bytes("# caf\u00e9\n# x\n{}");
    bytes[10] = (byte) 0xe9;
    assertThat(DocumentReader.read(bytes, null).findings())
        .extracting(Finding::line, Finding::column)
        .containsExactly(tuple(2, 3));
  }

  @Test
  void otherCodePagesAreNotTakenForWindows1252() {
    byte[] cyrillic = "# \u0441\u0435\u0442\u044c\n{}".getBytes(Charset.forName("windows-1251"));
    byte[] strayByteFirst = "# \u00e9 \u00c3\u00a9\n{}".getBytes(StandardCharsets.ISO_8859_1);
    for (byte[] bytes : List.of(cyrillic, strayByteFirst)) {
      assertThat(DocumentReader.read(bytes, null).findings())
          .singleElement()
          .asString()
          .contains("save the file as UTF-8");
    }
  }

  @Test
  void yamlScalarsStayText() {
    assertThat(
            Texts.document(
                    "switches: [{name: no, dpid: 0000000000000010}, {name: 010, dpid: 0x10}, {name: 1e3, dpid: 1000000000000001}]")
                .switches())
        .containsExactly(
            new SwitchAlias("no", 16, ""),
            new SwitchAlias("010", 16, ""),
            new SwitchAlias("1e3", 0x1000000000000001L, ""));
  }

  @Test
  void aJsonNumberIsDecimalEvenWithSixteenDigits() {
    assertThat(
            Texts.document("{`switches`: [{`name`: `s`, `dpid`: 1000000000000001}]}")
                .switches()
                .get(0)
                .dpid())
        .isEqualTo(1000000000000001L);
  }

  @Test
  void yamlAliasesAndMergesAreFollowed() {
    assertThat(
            Texts.document(
                """
        policies:
          - &a {name: a, priority: 1, via: &chain [fw, ids]}
          - &b {name: b, priority: 2, action: drop}
          - {name: c, <<: [*a, *b]}
          - {name: d, via: *chain}
        """))
        .isEqualTo(
            Texts.document(
                """
        policies:
          - {name: a, priority: 1, via: [fw, ids]}
          - {name: b, priority: 2, action: drop}
          - {name: c, priority: 1, action: drop, via: [fw, ids]}
          - {name: d, via: [fw, ids]}
        """));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "x"})
  void longYamlTextSurvivesTheParsersBuffers(String shift) {
    String description = shift + "\ud83d\ude00".repeat(600_000);
    assertThat(
            Texts.document("types: [{name: a, description: " + description + "}]")
                .types()
                .get(0)
                .description()
                .equals(description))
        .isTrue();
  }

  @Test
  void aLoneItemTakesItsNameFromOutside() {
    assertThat(
            Texts.document(DocumentReader.readPolicy(Texts.bytes("via: fw"), null, "p")).policies())
        .containsExactly(Policy.of("p", Selector.ALL, "fw"));
    assertThat(DocumentReader.readPolicy(Texts.bytes("name: q"), null, "p").status())
        .isEqualTo(Parsed.Status.INVALID);
    assertThat(DocumentReader.readPolicy(Texts.bytes("{}"), null, "a\nb").status())
        .isEqualTo(Parsed.Status.INVALID);
  }

  @Test
  void formatsAreKnownByExtensionAndMediaType() {
    assertThat(Format.ofFileName("a.b/P.YML")).contains(Format.YAML);
    assertThat(Format.ofFileName("json")).isEmpty();
    assertThat(Format.ofMediaType("Text/X-YAML; charset=utf-8")).contains(Format.YAML);
    assertThat(Format.ofMediaType("application/policy+xml")).contains(Format.XML);
    assertThat(Format.ofMediaType("application/x-www-form-urlencoded")).isEmpty();
  }
}
