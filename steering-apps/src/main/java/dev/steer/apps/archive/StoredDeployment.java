package dev.steer.apps.archive;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.apps.deployment.Deployment;
import dev.steer.apps.deployment.DeploymentIds;
import dev.steer.apps.deployment.Generations;
import dev.steer.apps.deployment.Phase;
import dev.steer.apps.fleet.Fleet;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.fleet.Wiring;
import dev.steer.core.time.Clocks;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.PortRef;
import dev.steer.policy.reaction.Diversion;
import dev.steer.policy.table.Step;
import dev.steer.policy.table.Step.Pool;
import dev.steer.policy.update.UpdatePlan;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** A deployment as it is written. Documents and numbers have keys of their own. */
record StoredDeployment(
    Version current, @Nullable Change rollout, @Nullable Keep kept, Generations generations) {
  record Change(Version previous, Phase phase, int keepSeconds, boolean recabled) {}

  /** Both times are the wall clock's. A record's components could not be optional. */
  static final class Keep {
    @JsonProperty private final Version release;
    @JsonProperty private final Instant until;
    @JsonProperty private @Nullable Instant savedAt;

    @JsonCreator
    Keep(@JsonProperty("release") Version release, @JsonProperty("until") Instant until) {
      this.release = release;
      this.until = until;
    }

    static Keep of(Deployment.Kept kept) {
      Keep keep = new Keep(Version.of(kept.release()), Clocks.toWall(kept.until()));
      keep.savedAt = Clocks.wall();
      return keep;
    }

    Version release() {
      return release;
    }

    Instant until() {
      return until;
    }

    Instant deadline() {
      return savedAt == null
          ? Clocks.fromWall(until)
          : Clocks.restore(until, Duration.between(savedAt, until));
    }
  }

  record Version(
      long version,
      Map<String, String> spellings,
      List<Member> instances,
      Set<String> drained,
      List<Share> buckets,
      List<Detour> diversions) {
    static Version of(CompiledVersion release) {
      Map<String, String> spellings = new TreeMap<>();
      release.spellings().forEach((ref, as) -> spellings.put(ref.toString(), as.toString()));
      Fleet fleet = release.fleet();
      List<Share> buckets = new ArrayList<>();
      fleet.buckets().forEach((pool, owners) -> buckets.add(new Share(Group.of(pool), owners)));
      return new Version(
          release.version(),
          spellings,
          fleet.instances().stream().map(Member::of).toList(),
          fleet.drained(),
          buckets,
          release.overlay().diversions().stream().map(Detour::of).toList());
    }

    CompiledVersion restore(LongFunction<Document> documents) {
      Map<PortRef, PortRef> refs = new HashMap<>();
      spellings.forEach((ref, as) -> refs.put(PortRef.parse(ref), PortRef.parse(as)));
      Map<Pool, List<String>> shares = new HashMap<>();
      buckets.forEach(share -> shares.put(share.pool().restore(), share.owners()));
      Document document = documents.apply(version);
      Fleet fleet =
          new Fleet(instances.stream().map(it -> it.restore(document)).toList(), drained, shares);
      return CompiledVersion.of(
          version, document, refs, fleet, diversions.stream().map(Detour::restore).toList());
    }
  }

  record Detour(long id, String reaction, String packet) {
    static Detour of(Diversion it) {
      return new Detour(it.id(), it.reaction(), it.packet().toString());
    }

    Diversion restore() {
      return new Diversion(id, reaction, Header.parse(packet));
    }
  }

  record Share(Group pool, List<String> owners) {}

  record Group(String type, int pass, Step.Role role) {
    static Group of(Pool pool) {
      return new Group(pool.type(), pool.pass(), pool.role());
    }

    Pool restore() {
      return new Pool(type, pass, role);
    }
  }

  /** How a box reports contexts is read from its type. */
  record Settings(
      BoxType.Attach attach,
      BoxType.Context context,
      List<BoxType.Rewrite> rewrites,
      List<Integer> vlans,
      @Nullable String mac,
      @Nullable String ip) {
    static Settings of(Wiring it) {
      return new Settings(it.attach(), it.context(), it.rewrites(), it.vlans(), it.mac(), it.ip());
    }

    Wiring restore(BoxType type) {
      return new Wiring(
          attach, context, rewrites, vlans, mac, ip, !type.marks().isEmpty(), type.tags().in());
    }
  }

  record Member(
      String name,
      String cabling,
      Group pool,
      String in,
      String out,
      int weight,
      boolean standby,
      Settings wiring) {
    static Member of(Instance it) {
      return new Member(
          it.name(),
          it.cabling(),
          Group.of(it.pool()),
          it.in().toString(),
          it.out().toString(),
          it.weight(),
          it.standby(),
          Settings.of(it.wiring()));
    }

    Instance restore(Document document) {
      return new Instance(
          name,
          cabling,
          pool.restore(),
          PortRef.parse(in),
          PortRef.parse(out),
          weight,
          standby,
          wiring.restore(document.type(pool.type())));
    }
  }

  static StoredDeployment of(Deployment deployment) {
    Deployment.Rollout rollout = deployment.rollout();
    Deployment.Kept kept = deployment.kept();
    return new StoredDeployment(
        Version.of(deployment.current()),
        rollout == null
            ? null
            : new Change(
                Version.of(rollout.previous()),
                rollout.phase(),
                rollout.keepSeconds(),
                rollout.recabled()),
        kept == null ? null : Keep.of(kept),
        deployment.generations());
  }

  /** Compiles and plans again; the numbers make the result the flows that are installed. */
  Deployment restore(LongFunction<Document> documents, DeploymentIds numbers) {
    CompiledVersion release = current.restore(documents);
    Deployment.Rollout change = null;
    if (rollout != null) {
      CompiledVersion previous = rollout.previous().restore(documents);
      UpdatePlan plan = previous.planTo(release, rollout.keepSeconds() > 0);
      change =
          new Deployment.Rollout(
              previous, plan, rollout.phase(), rollout.keepSeconds(), rollout.recabled());
    }
    Deployment.Kept keeping = null;
    if (kept != null) {
      CompiledVersion old = kept.release().restore(documents);
      keeping = new Deployment.Kept(old, old.planTo(release, false), kept.deadline());
    }
    return new Deployment(release, change, keeping, numbers, generations).renumbered();
  }
}
