package dev.steer.apps.http.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.steer.apps.control.ClusterView;
import dev.steer.apps.control.Control;
import dev.steer.apps.control.Membership;
import dev.steer.apps.control.StoredQueries;
import dev.steer.apps.http.ApiServer;
import dev.steer.apps.http.ServedApi;
import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.routes.RouteTable;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Checks every route against every kind of token, wherever a request can be answered. */
class PermissionTest extends ServedApi {
  /** Whom each route is open to. The token "own" names the box in the path and "other" does not. */
  private static final String EXPECTED =
      """
      GET    status                             full read
      GET    switches                           full read
      GET    links                              full read
      GET    hosts                              full read
      GET    middleboxes                        full read
      GET    cluster                            full read
      GET    types/{name}/health                full read own other
      GET    versions                           full read
      GET    policy                             full read
      PUT    policy                             full
      POST   policy/convert                     full read
      POST   policy/check                       full read
      POST   policy/plan                        full read
      GET    policies/{name}                    full read
      PUT    policies/{name}                    full
      DELETE policies/{name}                    full
      GET    versions/{n}                       full read
      POST   versions/{n}/restore               full
      GET    middleboxes/{name}                 full read own
      PUT    middleboxes/{name}                 full own
      DELETE middleboxes/{name}                 full
      POST   middleboxes/{name}/drain           full own
      POST   middleboxes/{name}/resume          full own
      POST   middleboxes/{name}/health          full own
      GET    middleboxes/{name}/tags            full read own
      POST   middleboxes/{name}/tags/consume    full own
      POST   middleboxes/{name}/tags/generate   full own
      GET    tags                               full read
      GET    tags/{name}                        full read
      DELETE switches/{name}                    full
      GET    counters                           full read
      GET    audit                              full read
      POST   alerts                             full own other
      GET    reactions                          full read
      DELETE reactions                          full
      DELETE reactions/{n}                      full
      POST   trace                              full read
      GET    events                             full read
      GET    openapi.json                       full read
      """;

  private static final List<String> TOKENS = List.of("full", "read", "own", "other");

  enum Server {
    ALONE,
    LEADER,
    WITHOUT_LEADER
  }

  private record Member(@Nullable Control leading, StoredQueries stored, @Nullable String trouble)
      implements Membership {
    @Override
    public ClusterView view() {
      return new ClusterView(
          "etcd", "here", leading == null ? null : "here", 1, List.of("here"), trouble);
    }

    @Override
    public void onStepDown(Runnable task) {}

    @Override
    public Duration patience() {
      return Duration.ZERO;
    }

    @Override
    public @Nullable SSLContext trust() {
      return null;
    }
  }

  private static ApiServer.Settings settings() throws IOException {
    return new ApiServer.Settings(
        ANY_PORT,
        Tokens.of("full").with("tokens", "read read\nagent own 6 # a comment\nagent other fw2"),
        null);
  }

  private void serve(Server kind) throws IOException {
    server.close();
    server =
        switch (kind) {
          case ALONE -> ApiServer.start(settings(), control);
          case LEADER -> ApiServer.start(settings(), new Member(control, control, null));
          case WITHOUT_LEADER ->
              ApiServer.start(settings(), new Member(null, control, "etcd is down"));
        };
  }

  private int status(String method, String path, String token) throws Exception {
    HttpResponse<InputStream> answer =
        HTTP.send(
            request(method, path, "", "Authorization", "Bearer " + token),
            BodyHandlers.ofInputStream());
    answer.body().close();
    return answer.statusCode();
  }

  private String admitted(String method, String path) throws Exception {
    assertThat(status(method, path, "wrong")).isEqualTo(401);
    List<String> admitted = new ArrayList<>();
    for (String token : TOKENS) {
      if (status(method, path, token) != 403) {
        admitted.add(token);
      }
    }
    return String.join(" ", admitted);
  }

  /** The name 6 serves for a box, a version and a reaction alike. */
  private static String path(Route route) {
    return route.path().replaceAll("\\{\\w+}", "6");
  }

  private List<String> routesWhere(IntPredicate test) throws Exception {
    List<String> found = new ArrayList<>();
    for (Route route : RouteTable.ALL) {
      if (test.test(status(route.method().name(), path(route), "full"))) {
        found.add(route.id());
      }
    }
    return found;
  }

  @ParameterizedTest
  @EnumSource
  void everyRouteIsOpenToItsTokensAndNoOthers(Server kind) throws Exception {
    serve(kind);
    List<String> found = new ArrayList<>();
    for (Route route : RouteTable.ALL) {
      found.add(
          route.method() + " " + route.path() + " " + admitted(route.method().name(), path(route)));
    }
    assertThat(found)
        .containsExactlyInAnyOrderElementsOf(EXPECTED.replaceAll(" +", " ").lines().toList());
  }

  @ParameterizedTest
  @EnumSource
  void aLimitedTokenLearnsNothingFromOtherRequests(Server kind) throws Exception {
    serve(kind);
    assertThat(admitted("GET", "nothing")).isEqualTo("full read");
    assertThat(admitted("GET", "middleboxes/6/drain")).isEqualTo("full read");
    assertThat(admitted("HEAD", "middleboxes/6")).isEqualTo("full read own");
    assertThat(admitted("POST", "nothing")).isEqualTo("full");
    assertThat(admitted("PATCH", "middleboxes/6")).isEqualTo("full");
    assertThat(admitted("POST", "trace/")).isEqualTo("full");
    assertThat(admitted("POST", "middleboxes/6/drain/")).isEqualTo("full");
    assertThat(admitted("PUT", "middleboxes/%36")).isEqualTo("full own");
    assertThat(admitted("PUT", "middleboxes/6?force=true")).isEqualTo("full");
    assertThat(admitted("POST", "alerts?wait=false")).isEqualTo("full own other");
    assertThat(rest(open("GET /metrics HTTP/1.0\nAuthorization: Bearer own\n\n")))
        .startsWith("HTTP/1.1 403");
  }

  @Test
  void aMemberWithoutALeaderAnswersOnlyFromItsStore() throws Exception {
    serve(Server.WITHOUT_LEADER);
    assertThat(routesWhere(status -> status != 503))
        .containsExactlyInAnyOrder(
            "getStatus",
            "listMiddleboxes",
            "listVersions",
            "getTypeHealth",
            "getDocument",
            "getPolicy",
            "getVersion",
            "getMiddlebox",
            "getDescription",
            "getCluster");
  }

  @Test
  void aLeaderThatHasLostEtcdRefusesWhatItCannotStore() throws Exception {
    server.close();
    server = ApiServer.start(settings(), new Member(control, control, "etcd is down"));
    assertThat(routesWhere(status -> status == 503))
        .containsExactlyInAnyOrder(
            "putDocument",
            "putPolicy",
            "deletePolicy",
            "restoreVersion",
            "putMiddlebox",
            "deleteMiddlebox",
            "drainMiddlebox",
            "resumeMiddlebox",
            "forgetSwitch",
            "liftReactions",
            "liftReaction");
  }
}
