package dev.steer.policy.model;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A whole policy document, with every default filled in. */
public record Document(
    DefaultAction defaultAction,
    boolean onlyDeclaredLinks,
    List<SwitchAlias> switches,
    List<DeclaredLink> links,
    List<Location> locations,
    List<BoxType> types,
    List<Middlebox> middleboxes,
    List<Policy> policies,
    List<Reaction> reactions,
    List<Assertion> assertions) {
  /** The document that says nothing, and so drops all IP traffic. */
  public static final Document EMPTY =
      new Document(
          DefaultAction.DROP,
          false,
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          List.of());

  public Document {
    switches = List.copyOf(switches);
    links = List.copyOf(links);
    locations = List.copyOf(locations);
    types = List.copyOf(types);
    middleboxes = List.copyOf(middleboxes);
    policies = List.copyOf(policies);
    reactions = List.copyOf(reactions);
    assertions = List.copyOf(assertions);
  }

  public Document withMiddleboxes(List<Middlebox> replacement) {
    return new Document(
        defaultAction,
        onlyDeclaredLinks,
        switches,
        links,
        locations,
        types,
        replacement,
        policies,
        reactions,
        assertions);
  }

  public Document withPolicies(List<Policy> replacement) {
    return new Document(
        defaultAction,
        onlyDeclaredLinks,
        switches,
        links,
        locations,
        types,
        middleboxes,
        replacement,
        reactions,
        assertions);
  }

  public boolean sameButForPolicies(Document other) {
    return withPolicies(List.of()).equals(other.withPolicies(List.of()));
  }

  /** The declared type of that name, or else one with the default settings. */
  public BoxType type(String name) {
    for (BoxType type : types) {
      if (type.name().equals(name)) {
        return type;
      }
    }
    return BoxType.named(name);
  }

  public Optional<Reaction> reaction(String name) {
    return reactions.stream().filter(reaction -> reaction.name().equals(name)).findAny();
  }

  /** The types that exist: those declared, then those that only a middlebox names. */
  public Set<String> typeNames() {
    Set<String> names = new LinkedHashSet<>();
    types.forEach(type -> names.add(type.name()));
    middleboxes.forEach(box -> names.add(box.type()));
    return names;
  }
}
