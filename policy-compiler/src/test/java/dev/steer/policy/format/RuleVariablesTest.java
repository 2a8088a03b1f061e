package dev.steer.policy.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.policy.model.Document;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Variables as they stand in a snort.conf, or are pasted from a suricata.yaml. */
class RuleVariablesTest {
  private static final String RULE = "\ndrop tcp $NET any -> any $PORTS";
  private static final String PLAIN =
      "var NET [10.0.0.0/8,192.168.0.0/16]\nvar PORTS [80:82,443]" + RULE;

  private static Parsed read(String text) {
    return DocumentReader.readRules(text.getBytes(UTF_8));
  }

  /** Policies are named by their lines, which differ from one spelling to the next. */
  private static Object meaning(String text) {
    Parsed parsed = read(text);
    assertThat(parsed.findings()).as(text).isEmpty();
    Document document = parsed.document();
    return document.policies().stream().map(policy -> policy.match()).toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "var RULE_PATH ../rules",
        "var RULE_PATH /etc/snort/rules # where they are",
        "var RULE_PATH rules",
        "var RULE_PATH .",
        "var RULE_PATH 2024/rules",
        "var RULE_PATH c:\\snort\\rules",
        "var RULE_PATH C:/Snort/rules",
        "var RULE_PATH \"C:\\Program Files\\Snort\\rules\\\"",
        "var RULE_PATH ~/rules\nvar SO_PATH $RULE_PATH/so\nvar LISTS $(SO_PATH)\nvar L $LISTS",
        "var NET rules"
      })
  void aPathIsNoAddress(String lines) {
    assertThat(meaning(lines + "\n" + PLAIN)).isEqualTo(meaning(PLAIN));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          "[10.0.0.0/8,192.168.0.0/16]"        | "[80:82,443]"
          '[10.0.0.0/8, 192.168.0.0/16]'       | [80: 82, 443]
          "10.0.0.0/8,192.168.0.0/16"          | "80:82,443" # web
          ["10.0.0.0/8", "192.168.0.0/16"]     | ['80:82',"443"]
          !"![$TEN,192.168.0.0/16]"            | "[$(WEB:-1),443]"
          [$(TEN),$(LAB:-192.168.0.0/16)]      | [$(WEB:?set WEB first),$(TLS:-443)]
          """)
  void quotesAndParenthesesChangeNothing(String addresses, String ports) {
    String known = "var TEN \"10.0.0.0/8\"\nportvar WEB 80:82\n";
    for (String form : List.of("var NET %s\nvar PORTS %s", "ipvar NET %s\nportvar PORTS %s")) {
      assertThat(meaning(known + form.formatted(addresses, ports) + RULE))
          .isEqualTo(meaning(PLAIN));
    }
    assertThat(meaning(known + "drop tcp %s any -> any %s".formatted(addresses, ports)))
        .isEqualTo(meaning(PLAIN));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          var NET ../rules                        | 3:10 | "$NET" holds the text "../rules" (line 2)
          var NET anyy                            | 3:10 | holds the text "anyy"
          var NET 10.0.0.300                      | 2:9  | is not an IP address
          var NET "fd00::g"                       | 2:10 | is not an IP address
          ipvar NET ../rules                      | 2:11 | is not an IP address
          var NET "[10.0.0.0/8]                   | 2:22 | that closes
          var NET ""                              | 2:10 | expected an address
          var NET $(LAB:?set LAB first)           | 2:9  | undefined variable "$LAB": "set LAB first"
          var NET $(LAB                           | 2:14 | the ) that closes
          var NET = 10.0.0.0/8                    | 2:9  | is not an IP address
          NET: "[10.0.0.0/8]"                     | 2:1  | write var NET
          NET = '10.0.0.0/8'                      | 2:1  | write var NET
          include $RULE_PATH/local.rules          | 2:1  | put its rules in this file
          config checksum_mode: all               | 2:1  | a setting of the detector
          """)
  void aMistakeIsStillRefusedWhereItMatters(String line, String place, String words) {
    assertThat(read("var PORTS 80\n" + line + RULE).findings().get(0))
        .satisfies(
            finding -> {
              assertThat(finding.message()).contains(words);
              assertThat(finding.line() + ":" + finding.column()).isEqualTo(place);
            });
  }

  @Test
  void textReplacesAnEarlierValueAndSwallowsNoRule() {
    assertThat(read("var NET 10.0.0.1\nvar PORTS 80\nvar NET rules" + RULE).ok()).isFalse();
    assertThat(read("var DIR c:\\rules\\\ndrop ip any any -> any any\n" + PLAIN).ok()).isFalse();
  }

  @Test
  void anySpellingOfARandomListMeansTheSame() {
    Random random = new Random(14);
    for (int round = 0; round < 300; round++) {
      List<String> plain = new ArrayList<>();
      List<String> spelled = new ArrayList<>();
      StringBuilder head = new StringBuilder("var PORTS any\n");
      for (int i = random.nextInt(4); i >= 0; i--) {
        String item = (random.nextBoolean() ? "10.%d.0.0/16" : "fd0%d::/16").formatted(i);
        String sign = random.nextInt(4) == 0 ? "!" : "";
        String quote = List.of("", "\"", "'").get(random.nextInt(3));
        head.append("var V%d %s%s%s\nvar DIR ../r%d\n".formatted(i, quote, item, quote, i));
        List<String> forms =
            List.of(item, "'" + item + "'", "$V" + i, "$(V" + i + ")", "$(NONE:-" + item + ")");
        plain.add(sign + item);
        spelled.add(sign + forms.get(random.nextInt(forms.size())));
      }
      String list = List.of("[%s]", "\"[%s]\"", "\"%s\"").get(random.nextInt(3));
      String actual = head + "var NET " + list.formatted(String.join(", ", spelled)) + RULE;
      assertThat(meaning(actual))
          .as(actual)
          .isEqualTo(meaning("var PORTS any\nvar NET [" + String.join(",", plain) + "]" + RULE));
    }
  }

  @Test
  void damagedDefinitionsAreReadOrRefusedAndLoseNoRule() {
    String head = "var D \"c:\\a b\"\nvar E $D/x\nvar A '[1.1.1.1,$(B:-::1)]'\nvar P [$(A:?no)]\n";
    String noise = "[]!$,:()\"'\\#-?/. \n9a";
    Random random = new Random(15);
    int accepted = 0;
    for (int round = 0; round < 3000; round++) {
      StringBuilder text = new StringBuilder(head);
      for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
        int at = random.nextInt(text.length() - 1);
        text.replace(
            at,
            Math.min(at + random.nextInt(3), text.length() - 1),
            "" + noise.charAt(random.nextInt(noise.length())));
      }
      Parsed parsed = read(text + "drop tcp any any -> any 1\ndrop tcp any any -> any 2");
      assertThat(parsed.findings()).as("%s", text).allMatch(finding -> finding.line() != null);
      if (parsed.ok()) {
        assertThat(parsed.document().policies()).as("%s", text).hasSize(2);
        accepted++;
      }
    }
    assertThat(accepted).isBetween(100, 2900);
  }
}
