package dev.steer.apps.cli.serve;

import dev.steer.apps.cluster.ClusterMember;
import dev.steer.apps.daemon.Daemon;
import dev.steer.apps.http.ApiServer;
import dev.steer.core.connection.SwitchListener;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What {@code serve} opens, to be closed in the reverse order. */
final class ServeResources implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger("steer");

  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final SwitchListener.Settings openflow;
  private final ApiServer.Settings api;
  private final Function<SwitchListener, Daemon.Settings> settings;

  ServeResources(
      SwitchListener.Settings openflow,
      ApiServer.Settings api,
      Function<SwitchListener, Daemon.Settings> settings) {
    this.openflow = openflow;
    this.api = api;
    this.settings = settings;
  }

  /** Returns where it listens, in words. */
  String startAlone(Path data) throws IOException {
    ApiServer.checkSettings(api);
    Store store = EmbeddedStore.open(data);
    closers.push(store::close);
    SwitchListener switches = listen();
    Daemon daemon = Daemon.start(store, settings.apply(switches));
    closers.push(daemon::close);
    ApiServer server = ApiServer.start(api, daemon.control());
    closers.push(server::close);
    return ready(switches, server);
  }

  /** Returns where it listens, in words. {@code advertised} maps its API's URL to its name. */
  String startAsMember(ClusterMember.Settings cluster, UnaryOperator<String> advertised)
      throws IOException {
    ApiServer.checkSettings(api);
    SwitchListener switches = listen();
    ClusterMember member = new ClusterMember(cluster, settings.apply(switches));
    closers.push(member::close);
    ApiServer server = ApiServer.start(api, member);
    closers.push(server::close);
    member.join(advertised.apply(url(server)));
    return ready(switches, server);
  }

  private SwitchListener listen() throws IOException {
    SwitchListener switches = SwitchListener.open(openflow);
    closers.push(switches::close);
    return switches;
  }

  private String ready(SwitchListener switches, ApiServer server) {
    if (!switches.address().getAddress().isLoopbackAddress()
        && openflow.tls() == null
        && openflow.allowed().isEmpty()) {
      LOG.warn(
          "anything that reaches {} can pose as a switch; see --openflow-cert and --allow-dpid",
          ListenAddress.format(switches.address()));
    }
    if (!api.address().getAddress().isLoopbackAddress() && api.tls() == null) {
      LOG.warn("the API's tokens cross the network in the clear; see --api-cert");
    }
    return "openflow " + ListenAddress.format(switches.address()) + ", api " + url(server);
  }

  private String url(ApiServer server) {
    return (api.tls() == null ? "http://" : "https://")
        + ListenAddress.format(server.boundAddress());
  }

  @Override
  public void close() {
    closers.forEach(Runnable::run);
  }
}
