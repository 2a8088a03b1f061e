package dev.steer.core.reconcile;

import com.google.common.collect.MapMaker;
import dev.steer.core.connection.SwitchConnection;
import dev.steer.core.connection.SwitchException;
import dev.steer.core.flow.Flow;
import dev.steer.core.wire.FlowCodec;
import dev.steer.core.wire.Messages;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** Carries out one plan: meters, then all the flows in one atomic bundle, then unused meters. */
final class Transaction {
  private static final int BUNDLE = 1;

  /** By version of OpenFlow, the flow-mods of shards, which many switches are sent. */
  private static final Map<Integer, Map<Flow, byte[]>> ENCODED = new ConcurrentHashMap<>();

  private final SwitchConnection connection;
  private final Messages messages;
  private final InstalledFlows.Plan plan;
  private final List<byte[]> setMeters;
  private final List<byte[]> flowMods = new ArrayList<>();

  /** Encodes everything, so this belongs on a worker thread. */
  Transaction(SwitchConnection connection, InstalledFlows ledger, InstalledFlows.Plan plan) {
    this.connection = connection;
    this.messages = connection.messages();
    this.plan = plan;
    this.setMeters =
        plan.setMeters().stream()
            .map(meter -> messages.setMeter(meter, ledger.hasMeter(meter.id())))
            .toList();
    FlowCodec codec = new FlowCodec(messages.version());
    plan.clearTables().forEach(number -> flowMods.add(codec.clear(number)));
    plan.strays().forEach(stray -> flowMods.add(codec.delete(stray)));
    plan.deletes().forEach(key -> flowMods.add(codec.delete(key)));
    plan.adds().forEach(flow -> flowMods.add(codec.add(flow)));
    Map<Flow, byte[]> encoded =
        ENCODED.computeIfAbsent(messages.version(), key -> new MapMaker().weakKeys().makeMap());
    plan.shardAdds().forEach(flow -> flowMods.add(encoded.computeIfAbsent(flow, codec::add)));
    flowMods.forEach(messages::requireFitsBundle);
  }

  InstalledFlows.Plan plan() {
    return plan;
  }

  CompletableFuture<Void> run() {
    return sendMeters(setMeters, index -> plan.setMeters().get(index).toString())
        .thenCompose(done -> sendFlows())
        .thenCompose(
            done ->
                sendMeters(
                    plan.deleteMeters().stream().map(messages::deleteMeter).toList(),
                    index -> "the removal of a meter"));
  }

  /** The opening of the bundle, its parts and a barrier, each made when it is about to be sent. */
  private final class Staging extends AbstractList<byte[]> {
    @Override
    public byte[] get(int index) {
      if (index == 0) {
        return messages.bundle(BUNDLE, Messages.BundleStep.OPEN);
      }
      return index > flowMods.size()
          ? messages.barrier()
          : messages.inBundle(BUNDLE, flowMods.get(index - 1));
    }

    @Override
    public int size() {
      return flowMods.size() + 2;
    }
  }

  private CompletableFuture<Void> sendMeters(List<byte[]> mods, IntFunction<String> names) {
    return mods.isEmpty()
        ? CompletableFuture.completedFuture(null)
        : connection.confirm(mods, 0).thenAccept(reply -> check(reply, names));
  }

  /** A switch would commit the rest of a bundle after refusing a part, hence the barrier first. */
  private CompletableFuture<Void> sendFlows() {
    if (plan.flowMods() == 0) {
      return CompletableFuture.completedFuture(null);
    }
    return connection
        .request(new Staging(), plan.flowMods())
        .thenCompose(
            staged -> {
              if (staged.refusal() != null) {
                connection.request(messages.bundle(BUNDLE, Messages.BundleStep.DISCARD));
              }
              check(staged, this::describe);
              return connection.request(
                  List.of(messages.bundle(BUNDLE, Messages.BundleStep.COMMIT)), plan.flowMods());
            })
        .thenAccept(reply -> check(reply, index -> "the change"));
  }

  private String describe(int index) {
    List<Flow> adds = Stream.concat(plan.adds().stream(), plan.shardAdds().stream()).toList();
    int add = index - 1 - (flowMods.size() - adds.size());
    if (add < 0 || add >= adds.size()) {
      return "the change";
    }
    Flow flow = adds.get(add);
    return "the rule table="
        + flow.table()
        + " priority="
        + flow.priority()
        + " "
        + flow.match()
        + " "
        + flow.actions();
  }

  private static void check(SwitchConnection.Reply reply, IntFunction<String> names) {
    SwitchConnection.Refusal refusal = reply.refusal();
    if (refusal != null) {
      throw new SwitchException(
          "rejected " + names.apply(refusal.index()) + ": " + refusal.error());
    }
  }
}
