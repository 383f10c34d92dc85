package dev.granary.sql.internal.statement;

import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;

/** Writes a checked filter as a condition on the table aliased {@code t}. */
final class Conditions {
  private final Dialect dialect;
  private final Table table;
  private final Sql sql;

  private Conditions(Dialect dialect, Table table, Sql sql) {
    this.dialect = dialect;
    this.table = table;
    this.sql = sql;
  }

  /** Appends a WHERE clause, or nothing for a filter that matches all. */
  static Sql where(Sql sql, Dialect dialect, Table table, Filter filter) {
    if (!(filter instanceof Filter.And and && and.filters().isEmpty())) {
      new Conditions(dialect, table, sql.append(" WHERE ")).write(filter);
    }
    return sql;
  }

  private void write(Filter filter) {
    if (filter instanceof Filter.And and) {
      join(and.filters(), " AND ", "1 = 1");
    } else if (filter instanceof Filter.Or or) {
      join(or.filters(), " OR ", "1 = 0");
    } else if (filter instanceof Filter.Not not) {
      negate(not.filter());
    } else if (filter instanceof Filter.IsNull isNull) {
      sql.append(Statements.equatable(dialect, table.column(isNull.column())) + " IS NULL");
    } else if (filter instanceof Filter.In in) {
      writeIn(in);
    } else {
      writeCompare((Filter.Compare) filter);
    }
  }

  /** Joins in halves, as engines limit the depth of an expression and not its size. */
  private void join(List<Filter> filters, String operator, String ifEmpty) {
    if (filters.isEmpty()) {
      sql.append(ifEmpty);
    } else if (filters.size() == 1) {
      write(filters.get(0));
    } else {
      int half = filters.size() / 2;
      sql.append("(");
      join(filters.subList(0, half), operator, ifEmpty);
      sql.append(operator);
      join(filters.subList(half, filters.size()), operator, ifEmpty);
      sql.append(")");
    }
  }

  /** SQL's NOT leaves "unknown" unknown, and so would drop the rows with nulls. */
  private void negate(Filter filter) {
    if (filter instanceof Filter.IsNull isNull) {
      sql.append(Statements.equatable(dialect, table.column(isNull.column())) + " IS NOT NULL");
    } else {
      sql.append("(CASE WHEN ");
      write(filter);
      sql.append(" THEN 1 ELSE 0 END = 0)");
    }
  }

  private void writeIn(Filter.In in) {
    if (in.values().isEmpty()) {
      sql.append("1 = 0");
      return;
    }
    Column column = table.column(in.column());
    String separator = Statements.equatable(dialect, column) + " IN (";
    for (Object value : in.values()) {
      sql.append(separator).value(column.type(), value);
      separator = ", ";
    }
    sql.append(")");
  }

  private void writeCompare(Filter.Compare compare) {
    Column column = table.column(compare.column());
    String cell = Statements.comparable(dialect, column);
    Object value = compare.value();
    switch (compare.operator()) {
      case EQUAL ->
          sql.append(Statements.equatable(dialect, column) + " = ?", column.type(), value);
      case LESS -> sql.append(cell + " < ?", column.type(), value);
      case LESS_OR_EQUAL -> sql.append(cell + " <= ?", column.type(), value);
      case GREATER -> sql.append(cell + " > ?", column.type(), value);
      case GREATER_OR_EQUAL -> sql.append(cell + " >= ?", column.type(), value);
      case CONTAINS -> sql.append(dialect.contains(cell), ColumnType.TEXT, value);
      case STARTS_WITH -> writePrefix(cell, (String) value);
      case ENDS_WITH -> writeSuffix(cell, (String) value);
    }
  }

  /** A range, which an index can serve and in which no character is special. */
  private void writePrefix(String cell, String prefix) {
    sql.append("(" + cell + " >= ?", ColumnType.TEXT, prefix);
    above(prefix).ifPresent(end -> sql.append(" AND " + cell + " < ?", ColumnType.TEXT, end));
    sql.append(")");
  }

  private void writeSuffix(String cell, String suffix) {
    if (suffix.isEmpty()) {
      sql.append(cell + " IS NOT NULL");
    } else {
      long length = suffix.codePointCount(0, suffix.length());
      sql.append(dialect.tail(cell), ColumnType.LONG, length)
          .append(" = ?", ColumnType.TEXT, suffix);
    }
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
