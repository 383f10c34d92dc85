package dev.granary.schema;

import dev.granary.internal.check.Filters;
import dev.granary.internal.check.RuleFilters;
import dev.granary.query.Filter;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An index. A table has at most one of each kind on the same columns in the same order. A unique
 * index lets any number of rows have a null in one of its columns.
 *
 * @param filter the rows that it holds
 * @param ignoresCase whether texts that differ only in case are the same to it
 */
public record Index(List<String> columns, boolean unique, Filter filter, boolean ignoresCase) {
  public Index {
    columns = List.copyOf(columns);
  }

  public Index(List<String> columns, boolean unique) {
    this(columns, unique, Filter.all(), false);
  }

  public static Index on(String... columns) {
    return new Index(List.of(columns), false);
  }

  public static Index uniqueOn(String... columns) {
    return new Index(List.of(columns), true);
  }

  /** A partial index, as in {@code uniqueOn("email").where(isNull("deleted"))}. */
  public Index where(Filter rows) {
    return new Index(columns, unique, rows, ignoresCase);
  }

  /** Compares its text columns as {@link String#equalsIgnoreCase} does, in every locale. */
  public Index ignoringCase() {
    return new Index(columns, unique, filter, true);
  }

  /** Whether it holds all rows, with their values as they are. */
  public boolean isPlain() {
    return !ignoresCase && filter.equals(Filter.all());
  }

  /** Whether it is plain and unique, as the target of a reference must be. */
  public boolean identifiesRows() {
    return unique && isPlain();
  }

  /** Its columns, and those that its filter reads. */
  public Set<String> usedColumns() {
    Set<String> used = Filters.columns(filter);
    used.addAll(columns);
    return used;
  }

  /** Whether the two are the same, unless perhaps only one is unique. */
  public boolean isLike(Index other) {
    return columns.equals(other.columns)
        && ignoresCase == other.ignoresCase
        && RuleFilters.same(filter, other.filter);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Index index && unique == index.unique && isLike(index);
  }

  @Override
  public int hashCode() {
    return Objects.hash(columns, unique, ignoresCase);
  }

  @Override
  public String toString() {
    return "Index[columns=%s, unique=%s%s%s]"
        .formatted(
            columns,
            unique,
            ignoresCase ? ", ignoring case" : "",
            filter.equals(Filter.all()) ? "" : ", where " + RuleFilters.show(filter));
  }
}
