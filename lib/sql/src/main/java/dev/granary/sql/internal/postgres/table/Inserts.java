package dev.granary.sql.internal.postgres.table;

import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.Assertions;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;

/** Inserts rows, singly or in batches, and keeps a key's sequence above the keys that are given. */
final class Inserts {
  private static final int COPIED_ROWS = 10_000;

  private final SqlConnection connection;

  Inserts(SqlConnection connection) {
    this.connection = connection;
  }

  Key one(HeldTable table, Row row, OnExisting onExisting) {
    try {
      return hasKey(table.definition(), row)
          ? connection.run(alone(table, row, onExisting))
          : withGeneratedKey(table, row, onExisting);
    } catch (ConstraintViolationException violation) {
      throw Violations.withValues(violation, row);
    }
  }

  /**
   * The statements for one row. They fail if its generated key is taken, or if a trigger drops such
   * a row.
   */
  static Pipeline<Key> alone(HeldTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition();
    List<Row> rows = List.of(row);
    if (hasKey(definition, row)) {
      return Pipeline.update(insert(table, rows, onExisting))
          .then(passGivenKeys(table, rows))
          .map(written -> definition.keyOf(row));
    }
    Sql sql =
        Sql.of("WITH made AS (")
            .append(insert(table, rows, isDrawn(table) ? OnExisting.FAIL : onExisting))
            .append(returning(table) + ") SELECT made.* FROM (")
            .append(Assertions.that(Sql.of("EXISTS (SELECT FROM made)")))
            .append(") AS checked (zero) LEFT JOIN made ON true WHERE checked.zero = 0");
    return Pipeline.rows(sql, keyReader(definition)).map(made -> definition.keyOf(made.get(0)));
  }

  void all(HeldTable table, Iterator<Row> rows, OnExisting onExisting) {
    Batches.forEach(
        rows,
        shape -> onExisting == OnExisting.FAIL ? COPIED_ROWS : Batches.size(shape),
        BulkWrite.sink(
            connection,
            batch -> together(table, batch, onExisting),
            row -> one(table, row, onExisting)));
  }

  private void together(HeldTable table, List<Row> batch, OnExisting onExisting) {
    boolean keyed = hasKey(table.definition(), batch.get(0));
    if (onExisting == OnExisting.FAIL) {
      copy(table, batch);
    } else {
      connection.update(insert(table, batch, keyed ? onExisting : OnExisting.FAIL));
    }
    if (keyed) {
      passGivenKeys(table, batch).forEach(connection::number);
    }
  }

  private void copy(HeldTable table, List<Row> batch) {
    List<String> columns = batch.get(0).columns();
    ColumnType[] types =
        columns.stream()
            .map(name -> table.definition().column(name).type())
            .toArray(ColumnType[]::new);
    CopyText text = new CopyText();
    for (Row row : batch) {
      for (int index = 0; index < types.length; index++) {
        text.add(types[index], row.get(index));
      }
      text.endLine();
    }
    text.send(connection, table.known().qualified + " (" + table.statements().names(columns) + ")");
  }

  private Key withGeneratedKey(HeldTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition();
    String names = table.statements().names(definition.keyColumns());
    boolean drawn = isDrawn(table);
    Sql sql =
        insert(table, List.of(row), drawn ? OnExisting.FAIL : onExisting)
            .append((drawn ? " ON CONFLICT (" + names + ") DO NOTHING" : "") + returning(table));
    for (int attempt = 0; attempt < 2; attempt++) {
      List<Row> made = connection.run(Pipeline.rows(sql, keyReader(definition)));
      if (!made.isEmpty()) {
        return definition.keyOf(made.get(0));
      }
      if (drawn) {
        // Plain SQL has given keys that the sequence has not reached.
        KeySequences.raise(
            connection,
            Long.toString(table.keySequence()),
            connection.number(
                Sql.of("SELECT pg_catalog.max(" + names + ") FROM " + table.known().qualified)));
      }
    }
    throw Violations.key(definition.name(), definition.keyColumns());
  }

  private static boolean isDrawn(HeldTable table) {
    return table.keySequence() != 0 && table.known().hasImmediateKey();
  }

  private static String returning(HeldTable table) {
    return " RETURNING " + table.statements().names(table.definition().keyColumns());
  }

  private static RowReader keyReader(Table table) {
    return RowReader.of(table, Row.Shape.of(table.keyColumns()));
  }

  private static Sql insert(HeldTable table, List<Row> rows, OnExisting onExisting) {
    return table.statements().insert(rows, onExisting == OnExisting.UPDATE);
  }

  private static List<Sql> passGivenKeys(HeldTable table, List<Row> rows) {
    if (table.keySequence() == 0) {
      return List.of();
    }
    String key = table.definition().keyColumns().get(0);
    return List.of(
        KeySequences.raising(
            Long.toString(table.keySequence()),
            rows.stream().mapToLong(row -> row.require(key, Long.class)).max().orElse(0)));
  }

  private static boolean hasKey(Table table, Row row) {
    return row.hasValues(table.keyColumns());
  }
}
