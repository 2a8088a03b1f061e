package dev.steer.apps.http.auth;

import dev.steer.apps.http.model.Route;
import dev.steer.apps.http.routes.Router;
import io.netty.handler.codec.http.HttpRequest;
import java.util.Optional;
import java.util.Set;

/** What a token may do. Each route says which kinds of limited token may call it. */
sealed interface Permission {
  boolean allows(HttpRequest request);

  /** What it is limited to, for a refusal. */
  String limit();

  /** Every route. */
  record Full() implements Permission {
    @Override
    public boolean allows(HttpRequest request) {
      return true;
    }

    @Override
    public String limit() {
      return "nothing";
    }
  }

  /** The routes that change nothing. A GET with no route passes too, and is answered with 404. */
  record Read() implements Permission {
    @Override
    public boolean allows(HttpRequest request) {
      return Router.isRead(request)
          || route(request)
              .filter(found -> found.route().access().contains(Route.Access.READER))
              .isPresent();
    }

    @Override
    public String limit() {
      return "reading";
    }
  }

  /** What the agent beside these boxes needs. */
  record Agent(Set<String> boxes) implements Permission {
    @Override
    public boolean allows(HttpRequest request) {
      return route(request).filter(found -> allows(found, request)).isPresent();
    }

    private boolean allows(Router.Candidate found, HttpRequest request) {
      Set<Route.Access> access = found.route().access();
      if (access.contains(Route.Access.ANY_AGENT)) {
        return true;
      }
      try {
        // Options such as force would reach beyond the box.
        return access.contains(Route.Access.OWN_AGENT)
            && Router.target(request).rawQuery().isEmpty()
            && boxes.contains(found.name());
      } catch (IllegalArgumentException e) {
        return false;
      }
    }

    @Override
    public String limit() {
      return "an agent's routes, for "
          + (boxes.isEmpty() ? "no box" : String.join(", ", boxes.stream().sorted().toList()));
    }
  }

  /** The router forgives a trailing slash, but a limited token must write the path exactly. */
  private static Optional<Router.Candidate> route(HttpRequest request) {
    return Router.target(request).rawPath().endsWith("/") ? Optional.empty() : Router.find(request);
  }
}
