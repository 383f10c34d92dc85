package dev.granary.conformance.internal.model;

import static java.util.Objects.requireNonNull;

import dev.granary.query.Filter;
import dev.granary.value.Json;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Whether one row matches a filter, given its cells by name or path, and a test of its children.
 */
record Matching(Function<String, @Nullable Object> cells, Predicate<Filter.Any> children)
    implements Filter.Visitor<Boolean> {
  @Override
  public Boolean compare(Filter.Compare compare) {
    Object cell = cells.apply(compare.column());
    return cell != null && Cells.holds(cell, compare.operator(), compare.value());
  }

  @Override
  public Boolean in(Filter.In in) {
    Object cell = cells.apply(in.column());
    return cell != null && in.values().stream().anyMatch(value -> Cells.compare(cell, value) == 0);
  }

  @Override
  public Boolean isNull(Filter.IsNull isNull) {
    return cells.apply(isNull.column()) == null;
  }

  @Override
  public Boolean and(Filter.And and) {
    return and.filters().stream().allMatch(part -> part.accept(this));
  }

  @Override
  public Boolean or(Filter.Or or) {
    return or.filters().stream().anyMatch(part -> part.accept(this));
  }

  @Override
  public Boolean not(Filter.Not not) {
    return !not.filter().accept(this);
  }

  @Override
  public Boolean ignoringCase(Filter.IgnoringCase filter) {
    Filter.Compare compare = filter.compare();
    Object cell = Cells.fold(cells.apply(compare.column()), true);
    return cell != null
        && Cells.holds(cell, compare.operator(), requireNonNull(Cells.fold(compare.value(), true)));
  }

  @Override
  public Boolean inJson(Filter.InJson filter) {
    Object found = cells.apply(filter.path().column()) instanceof Json json ? json.value() : null;
    for (Object step : filter.path().steps()) {
      found =
          found instanceof Map<?, ?> members
              ? members.get(step)
              : found instanceof List<?> items && step instanceof Integer at && at < items.size()
                  ? items.get(at)
                  : null;
    }
    Object wanted = filter.value();
    if (wanted == null) {
      return found == null;
    }
    return filter.operator() == Filter.Operator.CONTAINS
        ? found instanceof List<?> items
            && items.stream()
                .anyMatch(
                    item -> wanted.getClass().isInstance(item) && Cells.compare(item, wanted) == 0)
        : found != null
            && wanted.getClass().isInstance(found)
            && Cells.holds(found, filter.operator(), wanted);
  }

  @Override
  public Boolean any(Filter.Any any) {
    return children.test(any);
  }
}
