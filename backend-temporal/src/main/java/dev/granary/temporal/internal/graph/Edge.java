package dev.granary.temporal.internal.graph;

import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A relation with its ends.
 *
 * @param column in the owned entity's table, in the owner's for a reference, and in the link table
 *     for shared children, where it names the target
 * @param link for shared children, how the owner owns the rows of the link table
 */
record Edge(
    EntityType owner, Relation relation, EntityType target, String column, Optional<Edge> link) {
  String name() {
    return relation.name();
  }

  Relation.Kind kind() {
    return relation.kind();
  }

  boolean owns() {
    return kind() == Relation.Kind.CHILDREN || kind() == Relation.Kind.CHILD;
  }

  /** The edge to the rows that the owner owns through this one. */
  Optional<Edge> owning() {
    return owns() ? Optional.of(this) : link;
  }

  boolean keepsMissing() {
    return relation.whenMissing() instanceof Missing.Keep;
  }

  boolean endsMissing() {
    return relation.whenMissing() instanceof Missing.End;
  }

  /**
   * An owner has one edge of a name, but for that of a link table, which never meets its namesake.
   */
  @Override
  public int hashCode() {
    return 31 * owner.name().hashCode() + name().hashCode();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Edge edge
        && owner.equals(edge.owner)
        && target.equals(edge.target)
        && name().equals(edge.name());
  }
}
