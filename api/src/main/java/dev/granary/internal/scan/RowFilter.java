package dev.granary.internal.scan;

import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/** Turns a checked filter into a test of rows. */
public final class RowFilter implements Filter.PlainVisitor<Predicate<Row>> {
  private final Table table;

  private RowFilter(Table table) {
    this.table = table;
  }

  public static Predicate<Row> of(Table table, Filter filter) {
    return filter.accept(new RowFilter(table));
  }

  @Override
  public Predicate<Row> compare(Filter.Compare compare) {
    return filled(compare.column(), comparison(table.column(compare.column()).type(), compare));
  }

  @Override
  public Predicate<Row> in(Filter.In in) {
    Set<Object> values = new TreeSet<>(table.column(in.column()).type()::compare);
    values.addAll(in.values());
    return filled(in.column(), values::contains);
  }

  @Override
  public Predicate<Row> isNull(Filter.IsNull isNull) {
    return row -> row.get(isNull.column()) == null;
  }

  @Override
  public Predicate<Row> and(Filter.And and) {
    List<Predicate<Row>> parts = each(and.filters());
    return row -> parts.stream().allMatch(part -> part.test(row));
  }

  @Override
  public Predicate<Row> or(Filter.Or or) {
    List<Predicate<Row>> parts = each(or.filters());
    return row -> parts.stream().anyMatch(part -> part.test(row));
  }

  @Override
  public Predicate<Row> not(Filter.Not not) {
    return not.filter().accept(this).negate();
  }

  private List<Predicate<Row>> each(List<Filter> filters) {
    return filters.stream().map(filter -> filter.accept(this)).toList();
  }

  private static Predicate<Row> filled(String column, Predicate<Object> test) {
    return row -> {
      Object cell = row.get(column);
      return cell != null && test.test(cell);
    };
  }

  private static Predicate<Object> comparison(ColumnType type, Filter.Compare compare) {
    Object value = compare.value();
    return switch (compare.operator()) {
      case EQUAL -> cell -> type.compare(cell, value) == 0;
      case LESS -> cell -> type.compare(cell, value) < 0;
      case LESS_OR_EQUAL -> cell -> type.compare(cell, value) <= 0;
      case GREATER -> cell -> type.compare(cell, value) > 0;
      case GREATER_OR_EQUAL -> cell -> type.compare(cell, value) >= 0;
      case STARTS_WITH -> cell -> ((String) cell).startsWith((String) value);
      case ENDS_WITH -> cell -> ((String) cell).endsWith((String) value);
      case CONTAINS -> cell -> ((String) cell).contains((String) value);
    };
  }
}
