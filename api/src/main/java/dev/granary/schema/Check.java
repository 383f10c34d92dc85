package dev.granary.schema;

import dev.granary.internal.check.Filters;
import dev.granary.internal.check.RuleFilters;
import dev.granary.query.Filter;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A check constraint: every row must match the filter. A comparison with null is false, so to let
 * an optional column be empty write {@code or(isNull("price"), gt("price", 0))}.
 *
 * @param name unique in its table
 */
public record Check(String name, Filter filter) {
  /** The columns that it reads. */
  public Set<String> columns() {
    return Filters.columns(filter);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Check check
        && name.equals(check.name)
        && RuleFilters.same(filter, check.filter);
  }

  @Override
  public int hashCode() {
    return name.hashCode();
  }
}
