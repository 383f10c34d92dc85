package dev.granary.schema;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Columns whose values must name a row of the target table, unless one of them is null. It is
 * checked at commit, and nothing cascades.
 *
 * @param targetColumns the target's key or one of its unique indexes, with the same types. Empty in
 *     a new definition means the key; a store always fills it in.
 * @param labels what the backend says about it, such as {@code cross-file}; no part of equality
 */
public record Reference(
    List<String> columns, String target, List<String> targetColumns, Set<String> labels) {
  public Reference {
    columns = List.copyOf(columns);
    targetColumns = List.copyOf(targetColumns);
    labels = Set.copyOf(labels);
  }

  /** A reference to the target's key. */
  public static Reference of(List<String> columns, String target) {
    return of(columns, target, List.of());
  }

  public static Reference of(List<String> columns, String target, List<String> targetColumns) {
    return new Reference(columns, target, targetColumns, Set.of());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Reference reference
        && columns.equals(reference.columns)
        && target.equals(reference.target)
        && targetColumns.equals(reference.targetColumns);
  }

  @Override
  public int hashCode() {
    return Objects.hash(columns, target, targetColumns);
  }
}
