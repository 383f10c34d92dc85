package dev.granary.sql.internal.postgres.table;

import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;

/** Inserts rows, singly or in batches, and keeps a key's sequence above the keys that are given. */
final class Inserts {
  private static final int COPIED_ROWS = 10_000;

  private final SqlConnection connection;

  Inserts(SqlConnection connection) {
    this.connection = connection;
  }

  Key one(KnownTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition;
    if (!hasKey(definition, row)) {
      return withGeneratedKey(table, row, onExisting);
    }
    try {
      connection.update(insert(table, List.of(row), onExisting));
    } catch (ConstraintViolationException violation) {
      throw Violations.withValues(violation, row);
    }
    passGivenKeys(table, List.of(row));
    return definition.keyOf(row);
  }

  void all(KnownTable table, Iterator<Row> rows, OnExisting onExisting) {
    Batches.forEach(
        rows,
        shape -> onExisting == OnExisting.FAIL ? COPIED_ROWS : Batches.size(shape),
        BulkWrite.sink(
            connection,
            batch -> together(table, batch, onExisting),
            row -> one(table, row, onExisting)));
  }

  private void together(KnownTable table, List<Row> batch, OnExisting onExisting) {
    boolean keyed = hasKey(table.definition, batch.get(0));
    if (onExisting == OnExisting.FAIL) {
      copy(table, batch);
    } else {
      connection.update(insert(table, batch, keyed ? onExisting : OnExisting.FAIL));
    }
    if (keyed) {
      passGivenKeys(table, batch);
    }
  }

  private void copy(KnownTable table, List<Row> batch) {
    List<String> columns = batch.get(0).columns();
    ColumnType[] types =
        columns.stream()
            .map(name -> table.definition.column(name).type())
            .toArray(ColumnType[]::new);
    CopyText text = new CopyText();
    for (Row row : batch) {
      for (int index = 0; index < types.length; index++) {
        text.add(types[index], row.get(index));
      }
      text.endLine();
    }
    text.send(connection, table.qualified + " (" + table.statements.names(columns) + ")");
  }

  private Key withGeneratedKey(KnownTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition;
    List<String> key = definition.keyColumns();
    String names = table.statements.names(key);
    boolean drawn = table.keySequence() != 0 && table.hasImmediateKey();
    Sql sql =
        insert(table, List.of(row), drawn ? OnExisting.FAIL : onExisting)
            .append(
                (drawn ? " ON CONFLICT (" + names + ") DO NOTHING" : "") + " RETURNING " + names);
    for (int attempt = 0; attempt < 2; attempt++) {
      try (Stream<Row> returned =
          connection.query(sql, RowReader.of(definition, Row.Shape.of(key)))) {
        List<Row> made = returned.toList();
        if (!made.isEmpty()) {
          return definition.keyOf(made.get(0));
        }
      } catch (ConstraintViolationException violation) {
        throw Violations.withValues(violation, row);
      }
      if (drawn) {
        // Plain SQL has given keys that the sequence has not reached.
        raise(
            table, connection.number(Sql.of("SELECT max(" + names + ") FROM " + table.qualified)));
      }
    }
    throw Violations.key(definition.name(), key);
  }

  private static Sql insert(KnownTable table, List<Row> rows, OnExisting onExisting) {
    Row.Shape shape = rows.get(0).shape();
    Sql sql =
        Sql.of(
            "INSERT " + table.statements.into(shape, rows.size(), onExisting == OnExisting.UPDATE));
    List<ColumnType> types =
        shape.columns().stream().map(name -> table.definition.column(name).type()).toList();
    for (Row row : rows) {
      for (int index = 0; index < types.size(); index++) {
        sql.with(types.get(index), row.get(index));
      }
    }
    return sql;
  }

  private void passGivenKeys(KnownTable table, List<Row> rows) {
    if (table.keySequence() != 0) {
      String key = table.definition.keyColumns().get(0);
      raise(table, rows.stream().mapToLong(row -> row.require(key, Long.class)).max().orElse(0));
    }
  }

  private void raise(KnownTable table, long highest) {
    KeySequences.raise(connection, Long.toString(table.keySequence()), highest);
  }

  private static boolean hasKey(Table table, Row row) {
    return row.hasValues(table.keyColumns());
  }
}
