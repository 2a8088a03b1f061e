package dev.steer.apps.http.routes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.control.ChangeOptions;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.TraceRequest;
import dev.steer.apps.http.FakeControl;
import dev.steer.apps.http.ServedApi;
import dev.steer.policy.format.DocumentWriter;
import dev.steer.policy.format.Format;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Header;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

class RouteTableTest extends ServedApi {
  @ParameterizedTest
  @EnumSource(Format.class)
  void aDocumentMakesTheRoundTripInEachFormat(Format format) throws Exception {
    HttpResponse<String> got = get("policy", "Accept", format.mediaType());
    assertThat(got.headers().firstValue("Content-Type")).contains(format.mediaType());
    assertThat(got.headers().firstValue("ETag")).contains("\"7\"");
    assertThat(got.body()).isEqualTo(DocumentWriter.write(FakeControl.DOCUMENT, format));

    for (String type : List.of(format.mediaType(), "application/x-www-form-urlencoded")) {
      control.calls.clear();
      HttpResponse<String> put = send("PUT", "policy", got.body(), "Content-Type", type);
      assertThat(put.headers().firstValue("ETag")).contains("\"8\"");
      assertThat(json(put).get("version").asLong()).isEqualTo(8);
      assertThat(((Edit.Replace) control.lastEdit()).document()).isEqualTo(FakeControl.DOCUMENT);
      assertThat(control.lastOptions()).isEqualTo(ChangeOptions.DEFAULT);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          */*                                         | application/json
          text/yaml                                   | application/yaml
          */*, application/xml                        | application/xml
          application/xml;q=0.5, application/yaml     | application/yaml
          application/json;q=0, */*                   | application/xml
          application/problem+json, application/yaml  | application/yaml
          image/png                                   | application/problem+json
          """)
  void acceptChoosesTheFormat(String accept, String expected) throws Exception {
    assertThat(get("policy", "Accept", accept).headers().firstValue("Content-Type"))
        .contains(expected);
  }

  @Test
  void optionsReachTheDaemon() throws Exception {
    send("PUT", "policy?existing=keep&keepSeconds=9&force=true", "{}", "If-Match", "\"7\"");
    assertThat(control.lastOptions())
        .isEqualTo(new ChangeOptions(ChangeOptions.Existing.KEEP, 9, true, 7L));
    send("DELETE", "policies/web?existing=keep", "", "If-Match", "*");
    assertThat(control.lastOptions())
        .isEqualTo(new ChangeOptions(ChangeOptions.Existing.KEEP, 300, false, null));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          PUT    | policy?forse=true                  | {}                  | 400 | forse
          PUT    | policy?force=yes                   | {}                  | 400 | true or false
          PUT    | policy?force=true&force=false      | {}                  | 400 | repeated
          PUT    | policy?existing=drop               | {}                  | 400 | move or keep
          PUT    | policy?keepSeconds=5               | {}                  | 400 | existing=keep
          PUT    | policy?existing=keep&keepSeconds=0 | {}                  | 400 | from 1 to
          PUT    | policy                             | ''                  | 400 | cannot be read
          PUT    | policy                             | {"policies": [      | 400 | cannot be read
          PUT    | policy                             | {"polices": []}     | 409 | has errors
          PUT    | policies/web                       | {"name": "other"}   | 409 | has errors
          PUT    | middleboxes/fw1                    | {"type": "fw"}      | 409 | has errors
          GET    | status?verbose=1                   | ''                  | 400 | takes none
          GET    | nothing                            | ''                  | 404 | openapi.json
          POST   | alerts                             | {}                  | 400 | signature_id
          GET    | policies/none                      | ''                  | 404 | no policy
          GET    | middleboxes/none                   | ''                  | 404 | no middlebox
          DELETE | policy                             | ''                  | 405 | GET, HEAD, PUT
          POST   | versions/x/restore                 | ''                  | 404 | not a version
          POST   | versions/99999999999999999999/restore | ''               | 404 | not a version
          POST   | versions/3/restore                 | {"force": true}     | 400 | no body
          POST   | middleboxes/fw1/health             | {"up": "yes"}       | 400 | true or false
          POST   | middleboxes/fw1/health             | {"up": true, "x":1} | 400 | unknown key
          POST   | trace                              | []                  | 400 | not a JSON object
          POST   | trace                              | ''                  | 400 | not a JSON object
          POST   | trace                              | {} {}               | 400 | not JSON
          POST   | trace                              | {"from": "s1:0", "packet": "icmp ::1 ::2"} | 400 | is not a port
          POST   | trace | {"from": "s1:1", "packet": "icmp ::1 ::2", "on": ["a"]} | 400 | object of strings
          POST   | trace              | {"from": "s1:1", "packet": "sausage"} | 400 | sausage
          """)
  void aBadRequestIsExplainedAndChangesNothing(
      String method, String path, String body, int status, String detail) throws Exception {
    HttpResponse<String> response = send(method, path, body);
    assertThat(response.statusCode()).isEqualTo(status);
    assertThat(response.headers().firstValue("Content-Type")).contains("application/problem+json");
    assertThat(json(response).get("status").asInt()).isEqualTo(status);
    assertThat(json(response).get("detail").asString()).contains(detail);
    assertThat(control.calls).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          policy                | If-Match         | "stale"   | 412
          policy                | If-Match         | W/"7"     | 412
          policy                | If-Match         | "6", "7"  | 400
          policy                | Content-Type     | image/png | 415
          policy                | Content-Encoding | gzip      | 415
          middleboxes/fw1/drain | If-Match         | "7"       | 400
          """)
  void aHeaderThatCannotBeHonouredIsRefused(String path, String name, String value, int status)
      throws Exception {
    String method = path.equals("policy") ? "PUT" : "POST";
    assertThat(send(method, path, "{}", name, value).statusCode()).isEqualTo(status);
    assertThat(control.calls).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"NOT_FOUND, 404", "REFUSED, 409", "STALE, 412", "CANCELLED, 503"})
  void aRefusalKeepsItsWordsAndFindings(Refusal.Reason reason, int status) throws Exception {
    Finding conflict = Finding.of(Finding.Kind.CONFLICT, "a or b?", List.of("a", "b"), "udp");
    control.failWith(new Refusal(reason, "no", List.of(conflict)));
    HttpResponse<String> response = send("PUT", "policy", "{}");
    assertThat(response.statusCode()).isEqualTo(status);
    assertThat(json(response).get("detail").asString()).isEqualTo("no");
    assertThat(json(response).get("findings"))
        .containsExactly(
            json(
                """
                {"kind": "conflict", "severity": "error", "message": "a or b?",
                 "policies": ["a", "b"], "example": "udp", "line": null, "column": null}
                """));
  }

  @Test
  void aFaultInTheDaemonShowsNoInternals() throws Exception {
    control.failWith(new IllegalStateException("a fault that this test provokes"));
    HttpResponse<String> response = send("PUT", "policy", "{}");
    assertThat(response.statusCode()).isEqualTo(500);
    assertThat(response.body()).doesNotContain("provokes", "Exception");
  }

  @Test
  void oneAnswerHasEveryErrorAndKnowsRegisteredTypes() throws Exception {
    String document =
        """
        policies:
          - {name: a, via: [fw], prority: 1}
          - {name: b, via: [nat]}
        """;
    HttpResponse<String> checked = send("POST", "policy/check", document);
    JsonNode findings = json(checked).get("findings");
    assertThat(checked.statusCode()).isEqualTo(200);
    assertThat(findings).extracting(each -> each.get("line").asInt()).containsExactly(2, 3);
    assertThat(json(send("PUT", "policy", document)).get("findings")).isEqualTo(findings);
    assertThat(control.calls).isEmpty();
  }

  @Test
  void checkAndPlanChangeNothing() throws Exception {
    String document = "\n\npolicies: [{name: web}]";
    JsonNode finding = json(send("POST", "policy/check", document)).at("/findings/0");
    assertThat(finding.get("kind").asString()).isEqualTo("no-instance");
    assertThat(finding.get("line").asInt()).isEqualTo(3);
    JsonNode plan = json(send("POST", "policy/plan", document));
    assertThat(plan.at("/changes/0/pauseMs").asInt()).isEqualTo(150);
    assertThat(control.calls).extracting(call -> call.get(0)).containsExactly("plan");
  }

  @Test
  void namesArePercentDecoded() throws Exception {
    String path = "policies/a%20b%2Fc+%C3%A9%25";
    HttpResponse<String> got = get(path);
    assertThat(json(got).get("name").asString()).isEqualTo(FakeControl.ODD_NAME);
    send("PUT", path, got.body());
    assertThat(((Edit.PutPolicy) control.lastEdit()).policy())
        .isEqualTo(FakeControl.DOCUMENT.policies().get(1));
    send("DELETE", path, "");
    assertThat(control.lastEdit()).isEqualTo(new Edit.DeletePolicy(FakeControl.ODD_NAME));
  }

  @Test
  void middleboxesAreRegisteredAndOperated() throws Exception {
    send("PUT", "middleboxes/fw1", "{\"type\": \"fw\", \"in\": \"s2:3\", \"out\": \"s2:4\"}");
    assertThat(((Edit.PutMiddlebox) control.lastEdit()).middlebox()).isEqualTo(FakeControl.BOX);
    send("DELETE", "middleboxes/fw1", "");
    assertThat(control.lastEdit()).isEqualTo(new Edit.DeleteMiddlebox("fw1"));

    control.calls.clear();
    assertThat(json(send("POST", "middleboxes/fw1/drain", "")))
        .isEqualTo(json(get("middleboxes/fw1")));
    send("POST", "middleboxes/fw1/resume", "{}");
    assertThat(send("POST", "middleboxes/fw1/health", "{\"up\": true}").statusCode())
        .isEqualTo(204);
    send("POST", "middleboxes/fw1/health", "{\"up\": false, \"cause\": \"a\\tb\"}");
    assertThat(control.calls)
        .containsExactly(
            List.of("drain", "fw1"),
            List.of("resume", "fw1"),
            List.of("health", "fw1", true, ""),
            List.of("health", "fw1", false, "a\\" + "u0009b"));
  }

  @Test
  void restoreTakesANumberOrPrevious() throws Exception {
    send("POST", "versions/" + Long.MAX_VALUE + "/restore", "");
    assertThat(control.lastEdit()).isEqualTo(new Edit.Restore(Long.MAX_VALUE));
    send("POST", "versions/previous/restore", "");
    assertThat(control.lastEdit()).isEqualTo(new Edit.Restore(null));
  }

  @Test
  void traceAndForgetReachTheDaemon() throws Exception {
    String packet = "tcp 10.9.9.9:999 10.0.0.2:80";
    JsonNode trace =
        json(send("POST", "trace", "{\"from\": \"s1:1\", \"packet\": \"" + packet + "\"}"));
    assertThat(trace.get("outcome").asString()).isEqualTo("delivered");
    assertThat(send("DELETE", "switches/s3", "").statusCode()).isEqualTo(204);
    assertThat(control.calls)
        .containsExactly(
            List.of(
                "trace",
                new TraceRequest(
                    "s1:1", Header.parse(packet), null, null, null, Map.of(), Map.of())),
            List.of("forget", "s3"));
  }
}
