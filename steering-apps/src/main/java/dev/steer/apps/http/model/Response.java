package dev.steer.apps.http.model;

import dev.steer.apps.control.ViewJson;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.LinkedHashMap;
import java.util.Map;

/** A complete answer to a request. */
public record Response(HttpResponseStatus status, Map<String, String> headers, byte[] body) {
  static final Response NO_CONTENT =
      new Response(HttpResponseStatus.NO_CONTENT, Map.of(), new byte[0]);

  public static Response of(String mediaType, byte[] body) {
    return new Response(HttpResponseStatus.OK, Map.of("Content-Type", mediaType), body);
  }

  public static Response json(Object view) {
    return of("application/json", ViewJson.write(view));
  }

  /** Tags the answer with the policy version that it shows or has made. */
  public Response at(long version) {
    return with("ETag", "\"" + version + "\"");
  }

  public Response with(String header, String value) {
    Map<String, String> all = new LinkedHashMap<>(headers);
    all.put(header, value);
    return new Response(status, all, body);
  }
}
