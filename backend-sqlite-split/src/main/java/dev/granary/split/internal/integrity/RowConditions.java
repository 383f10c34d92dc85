package dev.granary.split.internal.integrity;

import static java.util.stream.Collectors.joining;

import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.stream.IntStream;

/** Conditions that look for a row by the values of some cells. A cell is a piece of SQL. */
final class RowConditions {
  private RowConditions() {}

  static List<String> cells(String alias, List<String> columns) {
    return columns.stream().map(column -> alias + "." + Sql.quote(column)).toList();
  }

  static String noNulls(List<String> cells) {
    return cells.stream().map(cell -> cell + " IS NOT NULL").collect(joining(" AND "));
  }

  /** Compares by the collations on the left. */
  static String equal(List<String> left, List<String> right) {
    return IntStream.range(0, left.size())
        .mapToObj(index -> left.get(index) + " = " + right.get(index))
        .collect(joining(" AND "));
  }

  static String exists(String source, List<String> columns, List<String> cells) {
    return "EXISTS (SELECT 1 FROM %s AS other WHERE %s)"
        .formatted(source, equal(cells("other", columns), cells));
  }

  /** No file has such a row. Each is asked by itself, so that each uses its index. */
  static String missing(SplitTable table, List<String> columns, List<String> cells) {
    return table.files().stream()
        .map(file -> "NOT " + exists(table.source(file), columns, cells))
        .collect(joining(" AND "));
  }
}
