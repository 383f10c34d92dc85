package dev.granary.sql.internal.postgres.table;

import com.google.common.collect.Iterators;
import dev.granary.internal.check.TypeChange;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * Changes a column's type with one ALTER TABLE, which keeps its place and grants and fires no
 * trigger. Where a cast could differ from {@link TypeChange}, the server looks up what that has
 * made of each value.
 */
record ColumnConversion(SqlConnection connection, String table, Column before, ColumnType type) {
  private static final int BATCH = 200;

  /** A row that the transaction cannot see has a value that was not checked. */
  private static final String LOOKUP =
      """
      CREATE TABLE pg_temp.conversions (before text COLLATE "C", after text);
      CREATE INDEX ON pg_temp.conversions USING hash (before);
      CREATE FUNCTION pg_temp.converted(text) RETURNS text LANGUAGE plpgsql STRICT SET enable_seqscan = off AS $$
      DECLARE
        result text := (SELECT after FROM pg_temp.conversions WHERE before = $1 COLLATE "C");
      BEGIN
        IF result IS NULL THEN
          RAISE serialization_failure;
        END IF;
        RETURN result;
      END $$\
      """;

  void run() {
    String column = PostgresDialect.INSTANCE.column(before.name());
    String alter =
        "ALTER TABLE %s ALTER COLUMN %s TYPE %s USING "
            .formatted(table, column, PostgresTypes.declared(type));
    if (castsAlike()) {
      connection.executeOnce(
          alter + (before.nativeType().isPresent() ? PostgresTypes.textForm(column) : column));
      return;
    }
    connection.executeOnce("LOCK TABLE " + table + "; " + LOOKUP);
    Sql distinct =
        Sql.of(
            "SELECT DISTINCT pg_catalog.concat(%1$s) COLLATE \"C\" FROM %2$s WHERE pg_catalog.num_nulls(%1$s) = 0"
                .formatted(column, table));
    try (Stream<Row> values = connection.query(distinct, RowReader.ofTexts(1))) {
      Iterators.partition(values.map(row -> row.require("0", String.class)).iterator(), BATCH)
          .forEachRemaining(this::convert);
    }
    connection.executeOnce(
        alter
            + "pg_temp.converted("
            + PostgresTypes.textForm(column)
            + ")::"
            + PostgresTypes.declared(type)
            + "; DROP FUNCTION pg_temp.converted; DROP TABLE pg_temp.conversions");
  }

  private boolean castsAlike() {
    ColumnType from = before.type();
    return from == type
        || (from == ColumnType.LONG && type == ColumnType.DECIMAL)
        || (type == ColumnType.TEXT
            && EnumSet.of(ColumnType.LONG, ColumnType.DECIMAL, ColumnType.UUID, ColumnType.BOOLEAN)
                .contains(from));
  }

  private void convert(List<String> texts) {
    Sql insert =
        Sql.of(
            "INSERT INTO pg_temp.conversions VALUES "
                + String.join(", ", Collections.nCopies(texts.size(), "(?, ?)")));
    for (String text : texts) {
      Object value =
          TypeChange.convert(before.type(), type, PostgresTypes.parse(before.type(), text));
      insert.with(ColumnType.TEXT, text).with(ColumnType.TEXT, PostgresTypes.format(type, value));
    }
    connection.update(insert);
  }
}
