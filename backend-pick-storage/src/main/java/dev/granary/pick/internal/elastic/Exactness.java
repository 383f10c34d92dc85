package dev.granary.pick.internal.elastic;

import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;

/** Finds why the index cannot answer a checked filter exactly, if it cannot. */
public final class Exactness implements Filter.PlainVisitor<Optional<String>> {
  /** Elasticsearch allows at least 1,024 clauses, and 30 levels. */
  private static final int CLAUSES = 500;

  private static final int LEVELS = 20;
  private static final Optional<String> TOO_LARGE = Optional.of("the filter has too many parts");

  private final Table table;
  private int clauses;
  private int depth = 1;

  private Exactness(Table table) {
    this.table = table;
  }

  public static Optional<String> obstacle(Table table, Filter filter) {
    return filter.accept(new Exactness(table));
  }

  @Override
  public Optional<String> compare(Filter.Compare compare) {
    return switch (compare.operator()) {
      case CONTAINS, ENDS_WITH -> Optional.of("only the start of a text is indexed for filters");
      case EQUAL, LESS, LESS_OR_EQUAL, GREATER, GREATER_OR_EQUAL, STARTS_WITH ->
          clause(compare.column(), List.of(compare.value()));
    };
  }

  @Override
  public Optional<String> in(Filter.In in) {
    return clause(in.column(), in.values());
  }

  @Override
  public Optional<String> isNull(Filter.IsNull isNull) {
    return clause(isNull.column(), List.of());
  }

  @Override
  public Optional<String> and(Filter.And and) {
    return nested(and.filters());
  }

  @Override
  public Optional<String> or(Filter.Or or) {
    return nested(or.filters());
  }

  @Override
  public Optional<String> not(Filter.Not not) {
    return nested(List.of(not.filter()));
  }

  private Optional<String> nested(List<Filter> parts) {
    depth++;
    Optional<String> found = Optional.empty();
    for (int index = 0; found.isEmpty() && index < parts.size(); index++) {
      found = depth > LEVELS ? TOO_LARGE : parts.get(index).accept(this);
    }
    depth--;
    return found;
  }

  private Optional<String> clause(String column, List<Object> values) {
    ColumnType type = table.column(column).type();
    if (++clauses > CLAUSES) {
      return TOO_LARGE;
    }
    if (type == ColumnType.JSON) {
      return Optional.of("JSON is not indexed");
    }
    return values.stream().allMatch(value -> Terms.isExact(type, value))
        ? Optional.empty()
        : Optional.of("a value is longer than the index's terms");
  }
}
