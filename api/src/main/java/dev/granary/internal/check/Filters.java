package dev.granary.internal.check;

import dev.granary.query.Filter;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a checked filter is made of. */
public final class Filters {
  private Filters() {}

  /** The comparisons, lists and tests for null in a filter. */
  public static Stream<Filter> leaves(Filter filter) {
    if (filter instanceof Filter.And and) {
      return and.filters().stream().flatMap(Filters::leaves);
    }
    if (filter instanceof Filter.Or or) {
      return or.filters().stream().flatMap(Filters::leaves);
    }
    return filter instanceof Filter.Not not ? leaves(not.filter()) : Stream.of(filter);
  }

  /** The column of one of the {@link #leaves}. */
  public static String column(Filter leaf) {
    if (leaf instanceof Filter.Compare compare) {
      return compare.column();
    }
    return leaf instanceof Filter.In in ? in.column() : ((Filter.IsNull) leaf).column();
  }

  /** A set that the caller may change. */
  public static Set<String> columns(Filter filter) {
    return leaves(filter).map(Filters::column).collect(Collectors.toCollection(HashSet::new));
  }

  /** The filters that must all match. */
  public static List<Filter> conjuncts(Filter filter) {
    return filter instanceof Filter.And and ? and.filters() : List.of(filter);
  }

  /** Whether a filter plainly lets no row through that has a null in a column. */
  public static boolean needsValue(Filter filter, String column) {
    if (filter instanceof Filter.And and) {
      return and.filters().stream().anyMatch(part -> needsValue(part, column));
    }
    return filter instanceof Filter.Compare compare
        ? compare.column().equals(column)
        : filter.equals(Filter.not(Filter.isNull(column)));
  }
}
