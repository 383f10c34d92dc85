package dev.granary.schema;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Columns whose values must name a row of the target table, unless one of them is null. It is
 * checked at commit.
 *
 * @param targetColumns the target's key or one of its unique indexes, with the same types. Empty in
 *     a new definition means the key; a store always fills it in.
 * @param labels what the backend says about it, such as {@code cross-file}; no part of equality
 * @param onDelete what becomes of the referring rows when their target is deleted
 */
public record Reference(
    List<String> columns,
    String target,
    List<String> targetColumns,
    Set<String> labels,
    OnDelete onDelete) {
  /** What a deletion does, at once, to the rows that refer to the deleted one. */
  public enum OnDelete {
    /** Nothing, so they must be gone or changed by the commit. */
    NO_ACTION,
    /** They are deleted too. */
    CASCADE,
    /** Their referring columns, none of which may be required, become null. */
    SET_NULL
  }

  public Reference {
    columns = List.copyOf(columns);
    targetColumns = List.copyOf(targetColumns);
    labels = Set.copyOf(labels);
  }

  public Reference(
      List<String> columns, String target, List<String> targetColumns, Set<String> labels) {
    this(columns, target, targetColumns, labels, OnDelete.NO_ACTION);
  }

  /** A reference to the target's key. */
  public static Reference of(List<String> columns, String target) {
    return of(columns, target, List.of());
  }

  public static Reference of(List<String> columns, String target, List<String> targetColumns) {
    return new Reference(columns, target, targetColumns, Set.of());
  }

  public Reference onDelete(OnDelete action) {
    return new Reference(columns, target, targetColumns, labels, action);
  }

  /** The same reference to a target that has other names. */
  public Reference to(String table, List<String> tableColumns) {
    return new Reference(columns, table, tableColumns, labels, onDelete);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Reference reference
        && columns.equals(reference.columns)
        && onDelete == reference.onDelete
        && target.equals(reference.target)
        && targetColumns.equals(reference.targetColumns);
  }

  @Override
  public int hashCode() {
    return Objects.hash(columns, target, targetColumns);
  }
}
