package dev.steer.apps.rollout;

import com.google.common.collect.Iterables;
import dev.steer.apps.archive.StateStore;
import dev.steer.apps.control.Edit;
import dev.steer.apps.control.Refusal;
import dev.steer.apps.deployment.CompiledVersion;
import dev.steer.policy.model.Document;
import dev.steer.policy.model.Finding;
import dev.steer.policy.model.Middlebox;
import dev.steer.policy.model.Names;
import dev.steer.policy.model.Policy;
import dev.steer.policy.model.SourceMap;
import dev.steer.policy.validation.Validator;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Works out the document that an edit asks for. */
public final class Edits {
  private Edits() {}

  /**
   * A whole document, with where its parts were in the user's file and a line for the history.
   *
   * @param restored whether it is an earlier version, which may not know the assertions in force
   * @param doubtful as much of it as has to be validated
   */
  public record Result(
      Document document, SourceMap positions, String summary, boolean restored, Document doubtful) {
    Result(Document document, SourceMap positions, String summary) {
      this(document, positions, summary, false, document);
    }

    /** A document that is valid if these of its policies are. */
    static Result doubting(
        List<Policy> policies, Document document, SourceMap positions, String summary) {
      return new Result(document, positions, summary, false, document.withPolicies(policies));
    }
  }

  public static Result apply(Edit edit, CompiledVersion current, StateStore archive) {
    Document now = current.document();
    if (edit instanceof Edit.Replace replace) {
      Document document = keepingBoxes(replace.document(), now);
      int count = document.policies().size();
      return new Result(
          document, replace.positions(), "apply " + count + (count == 1 ? " policy" : " policies"));
    }
    if (edit instanceof Edit.PutPolicy put) {
      return Result.doubting(
          List.of(put.policy()),
          now.withPolicies(with(now.policies(), put.policy())),
          put.positions(),
          "set policy " + put.policy().name());
    }
    if (edit instanceof Edit.DeletePolicy delete) {
      return Result.doubting(
          List.of(),
          now.withPolicies(without(now.policies(), delete.name(), Policy::name, "policy")),
          SourceMap.NONE,
          "remove policy " + delete.name());
    }
    if (edit instanceof Edit.PutMiddlebox put) {
      return new Result(
          now.withMiddleboxes(merge(now.middleboxes(), List.of(put.middlebox()), Middlebox::name)),
          put.positions(),
          "register middlebox " + put.middlebox().name());
    }
    if (edit instanceof Edit.DeleteMiddlebox delete) {
      return new Result(
          withoutBox(now, delete.name()), SourceMap.NONE, "remove middlebox " + delete.name());
    }
    Long asked = ((Edit.Restore) edit).version();
    long version = asked == null ? current.version() - 1 : asked;
    if (version < 0) {
      throw Refusal.notFound("there is no earlier version to roll back to");
    }
    Document restored = keepingBoxes(past(version, current, archive), now);
    if (asked == null && restored.equals(now)) {
      throw new Refusal(
          Refusal.Reason.REFUSED,
          "the last change only registered a middlebox, which a rollback leaves in place; use"
              + " 'steer middlebox remove', or name the version to return to");
    }
    return new Result(restored, SourceMap.NONE, "roll back to version " + version, true, restored);
  }

  public static Document past(long version, CompiledVersion current, StateStore archive) {
    return archive
        .document(version)
        .filter(found -> version <= current.version())
        .orElseThrow(() -> Refusal.notFound("version " + version + " is not in the history"));
  }

  private static Document withoutBox(Document now, String name) {
    Document rest =
        now.withMiddleboxes(without(now.middleboxes(), name, Middlebox::name, "middlebox"));
    List<Finding> findings = Validator.check(rest, SourceMap.NONE);
    if (findings.stream().anyMatch(Finding::isError)) {
      throw new Refusal(
          Refusal.Reason.REFUSED,
          "middlebox "
              + Names.quote(name)
              + " is the last of a type that the document uses; add another first, or declare the"
              + " type under \"types\"",
          findings);
    }
    return rest;
  }

  private static Document keepingBoxes(Document document, Document now) {
    return document.withMiddleboxes(
        merge(now.middleboxes(), document.middleboxes(), Middlebox::name));
  }

  /** Puts each item in the place of its namesake. A repeated name stays, for the validator. */
  private static <T> List<T> merge(List<T> items, List<T> changes, Function<T, String> name) {
    List<T> merged = new ArrayList<>(items);
    Map<String, Integer> places = new HashMap<>();
    for (int place = 0; place < items.size(); place++) {
      places.put(name.apply(items.get(place)), place);
    }
    for (T change : changes) {
      Integer place = places.remove(name.apply(change));
      if (place == null) {
        merged.add(change);
      } else {
        merged.set(place, change);
      }
    }
    return merged;
  }

  /** The same for one policy, which needs no index. */
  private static List<Policy> with(List<Policy> policies, Policy policy) {
    List<Policy> all = new ArrayList<>(policies.size() + 1);
    all.addAll(policies);
    int place = Iterables.indexOf(all, other -> other.name().equals(policy.name()));
    if (place < 0) {
      all.add(policy);
    } else {
      all.set(place, policy);
    }
    return all;
  }

  private static <T> List<T> without(
      List<T> items, String gone, Function<T, String> name, String kind) {
    List<T> rest = items.stream().filter(item -> !name.apply(item).equals(gone)).toList();
    if (rest.size() == items.size()) {
      throw Refusal.notFound("there is no " + kind + " named " + Names.quote(gone));
    }
    return rest;
  }
}
