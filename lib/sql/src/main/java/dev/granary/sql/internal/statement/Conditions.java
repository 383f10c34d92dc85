package dev.granary.sql.internal.statement;

import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;

/** Writes a checked filter as a condition on the rows of a FROM clause. */
final class Conditions implements Filter.PlainVisitor<Sql> {
  private final FromClause from;
  private final Dialect dialect;
  private final Table table;
  private final Sql sql;

  private Conditions(FromClause from, Sql sql) {
    this.from = from;
    this.dialect = from.dialect();
    this.table = from.table();
    this.sql = sql;
  }

  static Sql append(Sql sql, FromClause from, Filter filter) {
    return filter.accept(new Conditions(from, sql));
  }

  @Override
  public Sql and(Filter.And and) {
    return join(and.filters(), " AND ", "1 = 1");
  }

  @Override
  public Sql or(Filter.Or or) {
    return join(or.filters(), " OR ", "1 = 0");
  }

  @Override
  public Sql isNull(Filter.IsNull isNull) {
    return sql.append(equatable(isNull.column()) + " IS NULL");
  }

  /** SQL's NOT leaves "unknown" unknown, and so would drop the rows with nulls. */
  @Override
  public Sql not(Filter.Not not) {
    if (not.filter() instanceof Filter.IsNull isNull) {
      return sql.append(equatable(isNull.column()) + " IS NOT NULL");
    }
    Optional<Sql> certain = from.condition(not.filter());
    if (certain.isPresent()) {
      // In this form a planner can make an anti-join of it.
      return sql.append("NOT ").append(certain.get());
    }
    sql.append("(CASE WHEN ");
    return not.filter().accept(this).append(" THEN 1 ELSE 0 END = 0)");
  }

  @Override
  public Sql in(Filter.In in) {
    if (in.values().isEmpty()) {
      return sql.append("1 = 0");
    }
    Column column = table.column(in.column());
    String parameter = dialect.parameter(column, true);
    String separator = equatable(in.column()) + " IN (";
    for (Object value : in.values()) {
      sql.append(separator).append(parameter, column.type(), value);
      separator = ", ";
    }
    return sql.append(")");
  }

  @Override
  public Sql compare(Filter.Compare compare) {
    Optional<Sql> derived = from.condition(compare);
    if (derived.isPresent()) {
      return sql.append(derived.get());
    }
    Column column = table.column(compare.column());
    String cell = from.comparable(column.name());
    String text = dialect.searchable(column, from.cell(column.name()));
    String parameter = dialect.parameter(column, compare.operator() == Filter.Operator.EQUAL);
    Object value = compare.value();
    return switch (compare.operator()) {
      case EQUAL -> sql.append(equatable(column.name()) + " = " + parameter, column.type(), value);
      case LESS -> sql.append(cell + " < " + parameter, column.type(), value);
      case LESS_OR_EQUAL -> sql.append(cell + " <= " + parameter, column.type(), value);
      case GREATER -> sql.append(cell + " > " + parameter, column.type(), value);
      case GREATER_OR_EQUAL -> sql.append(cell + " >= " + parameter, column.type(), value);
      case CONTAINS -> sql.append(dialect.contains(text), ColumnType.TEXT, value);
      case STARTS_WITH -> writePrefix(text, (String) value);
      case ENDS_WITH -> writeSuffix(text, (String) value);
    };
  }

  private String equatable(String column) {
    return from.equatable(column);
  }

  /** Joins in halves, as engines limit the depth of an expression and not its size. */
  private Sql join(List<Filter> filters, String operator, String ifEmpty) {
    if (filters.size() <= 1) {
      return filters.isEmpty() ? sql.append(ifEmpty) : filters.get(0).accept(this);
    }
    int half = filters.size() / 2;
    sql.append("(");
    join(filters.subList(0, half), operator, ifEmpty).append(operator);
    return join(filters.subList(half, filters.size()), operator, ifEmpty).append(")");
  }

  /** A range, which an index can serve and in which no character is special. */
  private Sql writePrefix(String cell, String prefix) {
    sql.append("(" + cell + " >= ?", ColumnType.TEXT, prefix);
    above(prefix).ifPresent(end -> sql.append(" AND " + cell + " < ?", ColumnType.TEXT, end));
    return sql.append(")");
  }

  private Sql writeSuffix(String cell, String suffix) {
    if (suffix.isEmpty()) {
      return sql.append(cell + " IS NOT NULL");
    }
    long length = suffix.codePointCount(0, suffix.length());
    return sql.append(dialect.tail(cell), ColumnType.LONG, length)
        .append(" = ?", ColumnType.TEXT, suffix);
  }

  /** The least text that is above all texts with this prefix, if there is one. */
  private static Optional<String> above(String prefix) {
    int end = prefix.length();
    while (end > 0) {
      int last = prefix.codePointBefore(end);
      end -= Character.charCount(last);
      if (last < Character.MAX_CODE_POINT) {
        int next = last + 1 == Character.MIN_SURROGATE ? Character.MAX_SURROGATE + 1 : last + 1;
        return Optional.of(prefix.substring(0, end) + Character.toString(next));
      }
    }
    return Optional.empty();
  }
}
