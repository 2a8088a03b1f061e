package dev.steer.apps.http.auth;

import dev.steer.apps.http.model.HttpProblem;
import dev.steer.apps.http.routes.PageFiles;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.NetUtil;
import java.util.List;

/** Decides from its headers whether a request may reach the routes. */
public final class AccessCheck {
  private static final String BEARER = "Bearer ";

  private final String listenName;
  private final Tokens tokens;

  public AccessCheck(String listenName, Tokens tokens) {
    this.listenName = listenName;
    this.tokens = tokens;
  }

  /** Throws a {@link HttpProblem} unless the request is admitted. */
  public void admit(HttpRequest request) {
    HttpHeaders headers = request.headers();
    List<String> hosts = headers.getAll(HttpHeaderNames.HOST);
    if (hosts.size() > 1) {
      throw HttpProblem.badRequest("the request has more than one Host header");
    }
    String host = hosts.isEmpty() ? "localhost" : hosts.get(0);
    for (String origin : headers.getAll(HttpHeaderNames.ORIGIN)) {
      if (!origin.equalsIgnoreCase("http://" + host)
          && !origin.equalsIgnoreCase("https://" + host)) {
        throw fromElsewhere();
      }
    }
    // A link from another site may open the page, but no image or script there may call a route.
    boolean page = PageFiles.covers(request.uri());
    if (!page
        && headers.get("Sec-Fetch-Site", "").matches("cross-site|same-site")
        && !headers.get("Sec-Fetch-Dest", "").equals("document")) {
      throw fromElsewhere();
    }
    if (!tokens.isEmpty() && !page) {
      authorize(request);
    } else if (tokens.isEmpty() && !isOurs(host)) {
      throw new HttpProblem(
          HttpResponseStatus.FORBIDDEN,
          "without a token the API answers only to localhost or an IP address in the Host header");
    }
  }

  /** Another site can point a DNS name of its own at loopback, but not one of these. */
  private boolean isOurs(String host) {
    String name = host.replaceFirst(":\\d*$", "");
    return name.equalsIgnoreCase("localhost")
        || name.equalsIgnoreCase(listenName)
        || NetUtil.isValidIpV4Address(name)
        || NetUtil.isValidIpV6Address(name);
  }

  private static HttpProblem fromElsewhere() {
    return new HttpProblem(
        HttpResponseStatus.FORBIDDEN, "pages from other sites may not use this API");
  }

  private void authorize(HttpRequest request) {
    String authorization = request.headers().get(HttpHeaderNames.AUTHORIZATION, "");
    boolean bearer = authorization.regionMatches(true, 0, BEARER, 0, BEARER.length());
    String offered = bearer ? authorization.substring(BEARER.length()).strip() : "";
    Permission permission = tokens.permissionOf(offered);
    if (permission == null) {
      throw new HttpProblem(
              HttpResponseStatus.UNAUTHORIZED,
              bearer ? "the token is wrong" : "send the token as \"Authorization: Bearer TOKEN\"")
          .withHeader("WWW-Authenticate", "Bearer realm=\"steer\"");
    }
    if (!permission.allows(request)) {
      throw new HttpProblem(
          HttpResponseStatus.FORBIDDEN, "this token is limited to " + permission.limit());
    }
  }
}
