package dev.steer.apps.http.model;

import dev.steer.apps.control.Control;
import dev.steer.apps.control.StoredQueries;
import io.netty.handler.codec.http.HttpMethod;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * One method on one path: who may call it, what it takes, what it returns, and its handler. The
 * router, the access check and the OpenAPI description all read this one declaration.
 *
 * @param path below the API's prefix; a segment in braces stands for any name
 * @param id the OpenAPI operation id
 * @param access the limited tokens that may call it; a full token may call every route
 * @param writesStore whether a cluster member that has lost etcd must refuse it
 */
public record Route(
    HttpMethod method,
    String path,
    String id,
    String summary,
    Set<Access> access,
    boolean writesStore,
    List<Parameter> parameters,
    Content body,
    Result result,
    Action action) {
  public static final String PREFIX = "/api/v1/";

  /** A kind of limited token. */
  public enum Access {
    /** A {@code read} token. These may call every GET route. */
    READER,
    /** An {@code agent} token, whichever middleboxes it names. */
    ANY_AGENT,
    /** An {@code agent} token that names the middlebox in the path. */
    OWN_AGENT
  }

  /**
   * The response to a request that succeeds.
   *
   * @param hasEtag whether it carries the policy version in {@code ETag}
   */
  public record Result(String description, Content content, boolean hasEtag) {}

  /** Answers a request from a source of data. It runs on a worker thread. */
  public interface Handler<S, T> {
    CompletableFuture<T> handle(S source, Request request);
  }

  /** What answers a route. */
  sealed interface Action {}

  /** Needs the running daemon, which in a cluster is the leader's. */
  public record Live(Handler<Control, Response> handler) implements Action {}

  /** Needs only stored state, so a cluster member can answer while there is no leader. */
  public record Stored(Handler<StoredQueries, Response> handler) implements Action {}

  /** Keeps the connection open and sends it events. */
  public record EventStream() implements Action {}

  public static Builder<Control> live(HttpMethod method, String path, String id, String summary) {
    return new Builder<>(method, path, id, summary, Live::new);
  }

  public static Builder<StoredQueries> stored(String path, String id, String summary) {
    return new Builder<>(HttpMethod.GET, path, id, summary, Stored::new);
  }

  /** The names of the parameters that it takes from one part of a request. */
  public List<String> parameterNames(Parameter.Location location) {
    return parameters.stream().filter(it -> it.in() == location).map(Parameter::name).toList();
  }

  /** Declares a route. The last call gives the handler, together with the type that it returns. */
  public static final class Builder<S> {
    private static final Parameter NAME =
        Parameter.path("name", "Percent-encoded UTF-8.", Map.of("type", "string"));

    private final HttpMethod method;
    private final String path;
    private final String id;
    private final String summary;
    private final Function<Handler<S, Response>, Action> action;
    private final Set<Access> access = EnumSet.noneOf(Access.class);
    private final List<Parameter> parameters = new ArrayList<>();
    private boolean writesStore;
    private Content body = new Content.None();
    private String description = "Done";
    private boolean hasEtag;

    private Builder(
        HttpMethod method,
        String path,
        String id,
        String summary,
        Function<Handler<S, Response>, Action> action) {
      this.method = method;
      this.path = path;
      this.id = id;
      this.summary = summary;
      this.action = action;
      writesStore = method.equals(HttpMethod.PUT) || method.equals(HttpMethod.DELETE);
      if (method.equals(HttpMethod.GET)) {
        access.add(Access.READER);
      }
      if (path.contains("{name}")) {
        parameters.add(NAME);
      }
    }

    public Builder<S> allow(Access tokens) {
      access.add(tokens);
      return this;
    }

    /** For a POST that writes to the store, as every PUT and DELETE does. */
    public Builder<S> writesStore() {
      writesStore = true;
      return this;
    }

    public Builder<S> takes(Parameter... more) {
      parameters.addAll(List.of(more));
      return this;
    }

    public Builder<S> body(Content content) {
      body = content;
      return this;
    }

    public Builder<S> body(Class<? extends Record> type) {
      return body(new Content.Json(type));
    }

    public Builder<S> describeResult(String text) {
      description = text;
      return this;
    }

    public Builder<S> withEtag() {
      hasEtag = true;
      return this;
    }

    public <T> Route json(Class<T> type, Handler<S, T> handler) {
      return returns(new Content.Json(type), asJson(handler));
    }

    public <T> Route jsonArray(Class<T> item, Handler<S, List<T>> handler) {
      return returns(new Content.JsonArray(item), asJson(handler));
    }

    public Route noContent(Handler<S, Void> handler) {
      return returns(
          new Content.None(),
          (source, request) ->
              handler.handle(source, request).thenApply(done -> Response.NO_CONTENT));
    }

    /** For a handler that builds its own response. */
    public Route returns(Content content, Handler<S, Response> handler) {
      return build(content, action.apply(handler));
    }

    public Route eventStream() {
      return build(
          new Content.Other(Map.of("text/event-stream", Map.of("type", "string"))),
          new EventStream());
    }

    private <T> Handler<S, Response> asJson(Handler<S, T> handler) {
      return (source, request) ->
          handler.handle(source, request).thenApplyAsync(Response::json, request.workers());
    }

    private Route build(Content content, Action answer) {
      return new Route(
          method,
          path,
          id,
          summary,
          Set.copyOf(access),
          writesStore,
          List.copyOf(parameters),
          body,
          new Result(description, content, hasEtag),
          answer);
    }
  }
}
