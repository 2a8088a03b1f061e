package dev.steer.apps.http.model;

import dev.steer.apps.control.ProblemView;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.ViewJson;
import dev.steer.policy.model.Finding;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** An error that is answered as an RFC 9457 problem document. */
public final class HttpProblem extends RuntimeException {
  private final HttpResponseStatus status;
  private final String detail;
  private final List<Finding> findings;
  private final Map<String, String> headers = new LinkedHashMap<>();

  public HttpProblem(HttpResponseStatus status, String detail, List<Finding> findings) {
    super(detail, null, false, false);
    this.status = status;
    this.detail = detail;
    this.findings = findings;
  }

  public HttpProblem(HttpResponseStatus status, String detail) {
    this(status, detail, List.of());
  }

  public static HttpProblem badRequest(String detail) {
    return new HttpProblem(HttpResponseStatus.BAD_REQUEST, detail);
  }

  public static HttpProblem notFound(String detail) {
    return new HttpProblem(HttpResponseStatus.NOT_FOUND, detail);
  }

  public static HttpProblem of(Refusal refusal) {
    HttpResponseStatus status =
        switch (refusal.reason()) {
          case NOT_FOUND -> HttpResponseStatus.NOT_FOUND;
          case MISTAKEN -> HttpResponseStatus.BAD_REQUEST;
          case REFUSED -> HttpResponseStatus.CONFLICT;
          case STALE -> HttpResponseStatus.PRECONDITION_FAILED;
          case CANCELLED -> HttpResponseStatus.SERVICE_UNAVAILABLE;
        };
    return new HttpProblem(status, String.valueOf(refusal.getMessage()), refusal.findings());
  }

  public HttpProblem withHeader(String name, String value) {
    headers.put(name, value);
    return this;
  }

  public Response response() {
    ProblemView body =
        new ProblemView("about:blank", status.reasonPhrase(), status.code(), detail, findings);
    Map<String, String> all = new LinkedHashMap<>(headers);
    all.put("Content-Type", "application/problem+json");
    return new Response(status, all, ViewJson.write(body));
  }
}
