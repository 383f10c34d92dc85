package dev.granary.temporal.graph;

import java.util.Optional;

/**
 * How an entity holds others. Immutable.
 *
 * @param name its member in a graph
 * @param target the entity that it holds
 * @param by the column that links the two, or the link table of {@link Kind#SHARED}; empty for the
 *     default
 */
public record Relation(
    String name, Kind kind, String target, Optional<String> by, Missing whenMissing) {
  /** Who owns whom, and so where the link is. */
  public enum Kind {
    /** A list of owned entities. Each has the column {@code OWNER_id}. */
    CHILDREN,
    /** As {@link #CHILDREN}, for at most one. */
    CHILD,
    /** A list of entities that others may hold too, through the table {@code OWNER_NAME}. */
    SHARED,
    /** One entity that others may hold too, by the owner's column {@code NAME_id}. */
    REFERENCE,
    /**
     * An entity above this one in the graph. It is not stored; if given, its external id must
     * agree.
     */
    BACK_REFERENCE;

    public boolean isList() {
      return this == CHILDREN || this == SHARED;
    }
  }

  /**
   * A missing member of a list is kept, and a missing single one ends, unless {@link
   * #whenMissing(Missing)} says.
   */
  public static Relation of(String name, Kind kind, String target) {
    return new Relation(
        name, kind, target, Optional.empty(), kind.isList() ? Missing.keep() : Missing.end());
  }

  public static Relation children(String name, String target) {
    return of(name, Kind.CHILDREN, target);
  }

  public static Relation child(String name, String target) {
    return of(name, Kind.CHILD, target);
  }

  public static Relation shared(String name, String target) {
    return of(name, Kind.SHARED, target);
  }

  public static Relation reference(String name, String target) {
    return of(name, Kind.REFERENCE, target);
  }

  public static Relation backReference(String name, String target) {
    return of(name, Kind.BACK_REFERENCE, target);
  }

  public Relation by(String columnOrTable) {
    return new Relation(name, kind, target, Optional.of(columnOrTable), whenMissing);
  }

  public Relation whenMissing(Missing policy) {
    return new Relation(name, kind, target, by, policy);
  }
}
