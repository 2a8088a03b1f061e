package dev.steer.apps.cli.serve;

import dev.steer.apps.cli.command.CommandFailure;
import dev.steer.apps.cli.command.Exit;
import dev.steer.apps.cli.command.Subcommand;
import dev.steer.apps.cli.terminal.Terminal;
import dev.steer.apps.cluster.StoreMigration;
import dev.steer.core.cluster.EtcdSettings;
import dev.steer.core.store.EmbeddedStore;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import java.nio.file.Path;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code steer migrate}. */
@Command(
    name = "migrate",
    description =
        "Move all state from a data folder to etcd, or back. Stop the daemons first; the switches keep their flows.",
    footer = {
      "  steer migrate --from /var/lib/steer --to etcd://192.0.2.1:2379",
      "  steer migrate --from etcd://192.0.2.1:2379 --to /var/lib/steer --replace"
    })
public final class MigrateCommand extends Subcommand {
  @Option(
      names = "--from",
      required = true,
      paramLabel = "DIR|URL",
      description = "The store to read. It is left as it is.")
  private String from = "";

  @Option(names = "--to", required = true, paramLabel = "DIR|URL", description = "The one to fill.")
  private String to = "";

  @Option(names = "--replace", description = "Discard what the target holds.")
  private boolean replace;

  @Mixin private EtcdOptions etcd;

  MigrateCommand(Terminal terminal) {
    super(terminal);
  }

  @Override
  protected int run() {
    boolean outward = to.contains("://");
    if (outward == from.contains("://") || from.isEmpty() || to.isEmpty()) {
      throw new CommandFailure(
          Exit.USAGE, "one of --from and --to is a data folder, and the other " + EtcdOptions.FORM);
    }
    EtcdSettings cluster =
        etcd.settings(outward ? "--to" : "--from", outward ? to : from, terminal);
    Path folder = Path.of(outward ? from : to);
    if (outward && !EmbeddedStore.existsIn(folder)) {
      throw new CommandFailure(Exit.USAGE, "there is no store in " + folder);
    }
    StoreMigration.Result moved;
    try (StoreMigration migration = new StoreMigration()) {
      Store source = outward ? migration.open(folder) : migration.open(cluster);
      long version = StoreMigration.verify(source);
      Store target = outward ? migration.open(cluster) : migration.open(folder);
      moved = StoreMigration.copy(source, version, target, replace);
    } catch (StoreException e) {
      throw new CommandFailure(Exit.REFUSED, String.valueOf(e.getMessage()));
    }
    return report(
        Map.of("version", moved.version(), "keys", moved.keys(), "bytes", moved.bytes()),
        () ->
            terminal.say(
                "Version %d and its history are now in %s; start steer serve %s there."
                    .formatted(moved.version(), to, outward ? "--store" : "--data")));
  }
}
