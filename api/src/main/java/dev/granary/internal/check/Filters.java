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

  /** The columns that a filter reads, as a set that the caller may change. */
  public static Set<String> columns(Filter filter) {
    return filter.accept(new Columns()).collect(Collectors.toCollection(HashSet::new));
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

  private static final class Columns implements Filter.PlainVisitor<Stream<String>> {
    @Override
    public Stream<String> compare(Filter.Compare compare) {
      return Stream.of(compare.column());
    }

    @Override
    public Stream<String> in(Filter.In in) {
      return Stream.of(in.column());
    }

    @Override
    public Stream<String> isNull(Filter.IsNull isNull) {
      return Stream.of(isNull.column());
    }

    @Override
    public Stream<String> and(Filter.And and) {
      return and.filters().stream().flatMap(part -> part.accept(this));
    }

    @Override
    public Stream<String> or(Filter.Or or) {
      return or.filters().stream().flatMap(part -> part.accept(this));
    }

    @Override
    public Stream<String> not(Filter.Not not) {
      return not.filter().accept(this);
    }
  }
}
