package dev.steer.apps.flowtags;

import com.google.common.base.CaseFormat;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.control.TagControl;
import dev.steer.apps.fleet.Instance;
import dev.steer.apps.pipeline.input.PlacedBox;
import dev.steer.apps.pipeline.input.Snapshot;
import dev.steer.apps.pipeline.input.Tag;
import dev.steer.apps.pipeline.input.TagHop;
import dev.steer.apps.runtime.Failures;
import dev.steer.apps.state.LeadershipCheck;
import dev.steer.apps.state.StateAccess;
import dev.steer.policy.model.BoxType;
import dev.steer.policy.model.Header;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Tagging;
import dev.steer.policy.table.Step;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** Answers FlowTags boxes. No tag leaves here before its rules are in force and it is on disk. */
public final class TagHandler implements TagControl {
  private final StateAccess state;
  private final TagLifecycle lifecycle;

  /** The tags that the switches are known to hold, and the wait for them. On the state thread. */
  private List<Tag> announced = List.of();

  private CompletableFuture<Void> installed = CompletableFuture.completedFuture(null);
  private Set<Tag> settled = Set.of();

  public TagHandler(StateAccess state, TagLifecycle lifecycle) {
    this.lifecycle = lifecycle;
    this.state = state;
  }

  @Override
  public CompletableFuture<Settings> settings(String middlebox) {
    return state.submit(
        controller -> {
          Tagging tags = typeOf(controller.snapshot(), middlebox).tags();
          return new Settings(spelling(tags.in()), tags.leaseSeconds());
        });
  }

  @Override
  public CompletableFuture<View> consume(String middlebox, int tag) {
    return answer(middlebox, (allocator, type) -> allocator.consume(type.name(), tag, until(type)));
  }

  @Override
  public CompletableFuture<View> generate(String middlebox, Query query) {
    return answer(
        middlebox,
        (allocator, type) -> {
          Tag came = allocator.consume(type.name(), query.tag(), until(type));
          Tagging.Grain per =
              query.reply()
                  ? Tagging.Grain.CHAIN
                  : per(type, allocator.station(came.meaning().step()), came);
          return allocator.generate(
              came, query.reply(), query.context(), origin(per, query), until(type));
        });
  }

  @Override
  public CompletableFuture<List<View>> list() {
    return state.submit(
        controller -> {
          Snapshot snapshot = controller.snapshot();
          return snapshot.tags().stream()
              .filter(tag -> !tag.retired())
              .map(tag -> view(snapshot, tag, Integer.MAX_VALUE))
              .toList();
        });
  }

  private CompletableFuture<View> answer(
      String middlebox, BiFunction<TagAllocator, BoxType, Tag> ask) {
    return state
        .submit(
            controller -> {
              BoxType type = typeOf(controller.snapshot(), middlebox);
              refuseIfDead(controller.snapshot(), middlebox);
              // A newer leader knows nothing of leases that are renewed here. It allows for them
              // until it has claimed the box's switch.
              CompletableFuture<Void> authority = LeadershipCheck.over(middlebox, controller);
              if (authority.isCompletedExceptionally()) {
                authority.join();
              }
              Tag tag = ask.apply(lifecycle.allocator(), type);
              Snapshot snapshot = controller.snapshot();
              // The wait starts behind the requests already queued, so they share one install.
              CompletableFuture<Void> ready =
                  settled.contains(tag)
                      ? authority
                      : state
                          .submit(later -> install())
                          .thenCompose(wait -> wait)
                          .thenCompose(done -> authority);
              return ready.thenApply(done -> view(snapshot, tag, lifecycle.storedLeaseSeconds()));
            })
        .thenCompose(answer -> answer);
  }

  private CompletableFuture<Void> install() {
    List<Tag> tags = lifecycle.allocator().tags();
    if (tags == announced && !installed.isCompletedExceptionally()) {
      return installed;
    }
    announced = tags;
    installed =
        lifecycle
            .settle()
            .thenCombine(
                lifecycle.saving(), (failures, stored) -> failures.values().stream().findFirst())
            .exceptionally(failure -> Optional.of(Failures.cause(failure)))
            .thenAcceptAsync(
                failure -> {
                  if (failure.isPresent()) {
                    throw new Refusal(
                        Refusal.Reason.CANCELLED,
                        "the tag could not be put in force, so drop the frame: " + failure.get());
                  }
                  // A tag that is retired and brought back is another object, with new rules.
                  settled = Collections.newSetFromMap(new IdentityHashMap<>());
                  settled.addAll(tags);
                },
                state.loop());
    return installed;
  }

  /** No answer waits for a dead box's switch, which may hold a number's earlier meaning. */
  private static void refuseIfDead(Snapshot snapshot, String middlebox) {
    List<PlacedBox> named = boxes(snapshot, middlebox);
    if (!named.isEmpty() && named.stream().noneMatch(PlacedBox::alive)) {
      throw new Refusal(
          Refusal.Reason.CANCELLED,
          "middlebox %s is dead or its switch is cut off, so drop the frame"
              .formatted(Names.quote(middlebox)));
    }
  }

  private static List<PlacedBox> boxes(Snapshot snapshot, String middlebox) {
    return snapshot.boxes().stream()
        .filter(box -> box.instance().name().equals(middlebox))
        .toList();
  }

  private static BoxType typeOf(Snapshot snapshot, String middlebox) {
    for (Instance instance : snapshot.deployment().instances()) {
      if (instance.name().equals(middlebox) && instance.wiring().usesFlowTags()) {
        return snapshot.deployment().current().document().type(instance.pool().type());
      }
    }
    throw Refusal.notFound(
        "no middlebox named " + Names.quote(middlebox) + " has a type with context: flowtags");
  }

  private static long until(BoxType type) {
    return TagLifecycle.now() + type.tags().leaseSeconds() * 1000L;
  }

  private static Tagging.Grain per(BoxType type, TagHop station, Tag tag) {
    return station.rewrites() && tag.meaning().origin().isEmpty()
        ? type.tags().per()
        : Tagging.Grain.CHAIN;
  }

  private static String origin(Tagging.Grain per, Query query) {
    Header flow = query.flow();
    if (per == Tagging.Grain.CHAIN) {
      return "";
    }
    if (flow == null) {
      throw new Refusal(
          Refusal.Reason.REFUSED, "this box rewrites, so it must give the \"flow\" as it came in");
    }
    return per == Tagging.Grain.FLOW ? flow.toString() : flow.src().toString();
  }

  private static View view(Snapshot snapshot, Tag tag, int longestLease) {
    Tag.Meaning meaning = tag.meaning();
    TagHop station = Objects.requireNonNull(snapshot.program().tagHops().get(meaning.step()));
    BoxType type = snapshot.deployment().current().document().type(tag.type());
    String origin = meaning.origin();
    boolean whole = origin.contains(" ");
    return new View(
        tag.type(),
        tag.value(),
        spelling(station.field()),
        station.hop().side() == Step.Side.IN ? "request" : "reply",
        meaning.context().isEmpty() ? null : meaning.context(),
        List.copyOf(station.fork().branches().keySet()),
        station.fork().rewritten(),
        origin.isEmpty() ? null : whole ? Header.parse(origin).src().toString() : origin,
        whole ? origin : null,
        spelling(per(type, station, tag)),
        station.after(meaning.context()).describe(),
        Math.min(type.tags().leaseSeconds(), longestLease));
  }

  private static String spelling(Enum<?> constant) {
    return CaseFormat.UPPER_UNDERSCORE.to(CaseFormat.LOWER_CAMEL, constant.name());
  }
}
