package dev.granary.conformance.internal.model;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** One table of the model, with its rows in key order. Immutable: a write returns a copy. */
record Sheet(Table table, List<Row> rows) {
  enum Write {
    INSERT,
    PUT,
    UPSERT
  }

  /** Sorts the rows, and refuses those that break a rule that is checked row by row. */
  Sheet {
    for (Column column : table.columns()) {
      Refusal.violationIf(
          column.isRequired() && rows.stream().anyMatch(row -> row.get(column.name()) == null),
          Kind.REQUIRED);
    }
    for (Check check : table.checks()) {
      Refusal.violationIf(
          !rows.stream().allMatch(row -> Cells.matches(check.filter(), row)), Kind.CHECK);
    }
    Refusal.violationIf(repeats(rows, table.keyColumns()), Kind.KEY);
    for (Index index : table.indexes()) {
      Refusal.violationIf(
          index.unique() && repeats(indexed(rows, index), index.columns()), Kind.UNIQUE);
    }
    rows = rows.stream().sorted(Cells.order(List.of(), table.keyColumns())).toList();
  }

  List<String> columns() {
    return table.shape().columns();
  }

  Row keyOf(Row row) {
    return Cells.project(row, table.keyColumns());
  }

  /** The row that has the key columns of this one. */
  Optional<Row> find(Row key) {
    return rows.stream()
        .filter(row -> Cells.joins(row, table.keyColumns(), key, table.keyColumns()))
        .findFirst();
  }

  List<Row> matching(Filter filter) {
    return rows.stream().filter(row -> Cells.matches(filter, row)).toList();
  }

  Sheet write(Write write, Row given) {
    Row whole = whole(given);
    Optional<Row> existing = write == Write.INSERT ? Optional.empty() : find(whole);
    List<Row> next = new ArrayList<>(rows);
    existing.ifPresent(next::remove);
    // A put leaves alone the columns that have a default, and an upsert all that it does not give.
    Row kept =
        Cells.project(
            existing.orElse(whole),
            columns().stream()
                .filter(name -> write == Write.UPSERT || table.column(name).isGenerated())
                .toList());
    next.add(merge(merge(whole, kept), given));
    return new Sheet(table, next);
  }

  /** A new row, with defaults or nulls where it gives no value. */
  Row whole(Row given) {
    checkValues(given);
    return merge(
        table
            .shape()
            .row(
                table.columns().stream()
                    .map(column -> column.defaultValue().flatMap(Default::constant).orElse(null))
                    .toArray()),
        given);
  }

  private static List<Row> indexed(List<Row> rows, Index index) {
    return rows.stream()
        .filter(row -> Cells.matches(index.filter(), row))
        .map(
            row ->
                row.shape()
                    .row(
                        row.asMap().values().stream()
                            .map(cell -> Cells.fold(cell, index.ignoresCase()))
                            .toArray()))
        .toList();
  }

  Sheet update(List<Row> chosen, Row changes) {
    checkValues(changes);
    for (String column : changes.columns()) {
      Refusal.violationIf(
          table.column(column).isRequired() && changes.get(column) == null, Kind.REQUIRED);
    }
    return new Sheet(
        table, rows.stream().map(row -> chosen.contains(row) ? merge(row, changes) : row).toList());
  }

  Sheet delete(List<Row> chosen) {
    return new Sheet(table, rows.stream().filter(row -> !chosen.contains(row)).toList());
  }

  private void checkValues(Row row) {
    for (String column : row.columns()) {
      Refusal.badInputIf(!table.hasColumn(column));
      Object value = row.get(column);
      Refusal.badInputIf(
          value != null && !table.column(column).type().javaType().isInstance(value));
    }
  }

  private static Row merge(Row row, Row changes) {
    Row merged = row;
    for (String column : changes.columns()) {
      merged = merged.with(column, changes.get(column));
    }
    return merged;
  }

  private static boolean repeats(List<Row> rows, List<String> columns) {
    List<Row> sorted = rows.stream().sorted(Cells.order(List.of(), columns)).toList();
    return IntStream.range(1, sorted.size())
        .anyMatch(index -> Cells.joins(sorted.get(index - 1), columns, sorted.get(index), columns));
  }
}
