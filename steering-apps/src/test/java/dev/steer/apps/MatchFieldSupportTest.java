package dev.steer.apps;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.pipeline.spec.Table;
import dev.steer.core.flow.Field;
import dev.steer.policy.model.MatchField;
import dev.steer.policy.model.MatchFields;
import dev.steer.policy.model.Prefix.Family;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Every match field that the compiler knows can be put in a flow, and edited on the page. */
class MatchFieldSupportTest {
  @Test
  void eachFieldNamesAnOpenFlowFieldOfItsWidthThatTheClassifierReads() {
    for (MatchField<?> field : MatchFields.ALL) {
      for (Family family : Family.values()) {
        List<Integer> protocols = field.protocols(family);
        for (Integer proto :
            protocols.isEmpty() ? Collections.<Integer>singletonList(null) : protocols) {
          Field tested = Field.valueOf(field.oxmField(family, proto));
          assertThat(field.bits(family)).as(field.key()).isEqualTo(tested.width());
          assertThat(field.isMaskable()).as(field.key()).isEqualTo(tested.maskable());
          assertThat(Table.CLASSIFY.reads()).contains(tested.name());
        }
      }
    }
  }

  @Test
  void thePagesFormHasAControlForEachField() throws IOException {
    try (InputStream form = getClass().getResourceAsStream("http/page/policy-form.js")) {
      assertThat(
              Pattern.compile("this\\.#matcher\\('[^']+', '(\\w+)'")
                  .matcher(new String(form.readAllBytes(), UTF_8))
                  .results()
                  .map(control -> control.group(1)))
          .containsExactlyInAnyOrderElementsOf(MatchFields.KEYS);
    }
  }
}
