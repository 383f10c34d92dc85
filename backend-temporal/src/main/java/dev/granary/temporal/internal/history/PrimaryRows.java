package dev.granary.temporal.internal.history;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import com.google.common.collect.Iterables;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Writes a primary table from rows as history holds them. Columns that history leaves out keep
 * their values.
 */
public final class PrimaryRows {
  private static final int ROWS_AT_ONCE = 10_000;

  private final SqlConnection connection;
  private final Layout layout;
  private final String table;
  private final Map<String, HistoryMapper.ColumnRow> columns = new HashMap<>();

  public PrimaryRows(SqlConnection connection, TrackedTable tracked, String table) {
    this.connection = connection;
    this.layout = tracked.present();
    this.table = table;
    HistoryMapper.MAPPERS
        .on(connection)
        .columns(table)
        .forEach(column -> columns.put(PostgresTypes.logical(column.name()), column));
  }

  /** The sequence of a generated whole-number key. */
  public Optional<String> keySequence() {
    List<String> key = layout.table().keyColumns();
    return Optional.of(column(key.get(0)).sequence())
        .filter(sequence -> key.size() == 1 && !sequence.isEmpty());
  }

  /** The name of a left-out column in a source. */
  public String leftOut(String column) {
    return "u" + layout.tracked().definition().shape().indexOf(column);
  }

  /** Makes a source's rows the only ones. */
  public void replaceWith(String source, List<String> leftOut) {
    connection.executeOnce(
        "DELETE FROM %s AS t WHERE NOT EXISTS (SELECT FROM %s AS given WHERE %s)"
            .formatted(table, source, sameKey()));
    put(source, leftOut);
  }

  /** Waits for other writers of a source's keys. */
  void lock(String source) {
    connection.numberOnce(
        "SELECT count(*) FROM (SELECT FROM %s AS t, %s AS given WHERE %s FOR NO KEY UPDATE OF t) AS locked"
            .formatted(table, source, sameKey()));
  }

  void delete(String source) {
    connection.executeOnce(
        "DELETE FROM %s AS t USING %s AS given WHERE %s".formatted(table, source, sameKey()));
  }

  /**
   * Writes the rows that are missing or differ. The source also has the columns of {@code leftOut}.
   */
  void put(String source, List<String> leftOut) {
    Map<String, String> cells = new LinkedHashMap<>();
    layout.slots().forEach((name, slot) -> cells.put(name, "given." + slot.cell()));
    leftOut.forEach(name -> cells.put(name, "given." + leftOut(name)));
    cells.keySet().removeIf(name -> column(name).computed());
    Table definition = layout.tracked().definition();
    // A key is set only where equal values can differ, as an identity column takes no update.
    List<String> set =
        cells.keySet().stream()
            .filter(
                name ->
                    !definition.keyColumns().contains(name)
                        || EnumSet.of(ColumnType.DECIMAL, ColumnType.DOUBLE)
                            .contains(definition.column(name).type()))
            .toList();
    if (!set.isEmpty()) {
      String differs =
          "%s AND NOT record_image_eq(ROW(%s), ROW(%s))"
              .formatted(
                  sameKey(),
                  set.stream()
                      .map(name -> Layout.stored("t", definition.column(name)))
                      .collect(joining(", ")),
                  set.stream().map(cells::get).collect(joining(", ")));
      String assignments =
          set.stream()
              .map(name -> PostgresDialect.INSTANCE.column(name) + " = " + cast(name, cells))
              .collect(joining(", "));
      update(
          "UPDATE %s AS t SET %s FROM %s AS given WHERE %s"
              .formatted(table, assignments, source, differs),
          source,
          assignments,
          differs);
    }
    connection.executeOnce(
        "INSERT INTO %1$s (%2$s) OVERRIDING SYSTEM VALUE SELECT %3$s FROM %4$s AS given WHERE NOT EXISTS (SELECT FROM %1$s AS t WHERE %5$s)"
            .formatted(
                table,
                cells.keySet().stream()
                    .map(PostgresDialect.INSTANCE::column)
                    .collect(joining(", ")),
                cells.keySet().stream().map(name -> cast(name, cells)).collect(joining(", ")),
                source,
                sameKey()));
  }

  /**
   * Inserts rows, or sets recorded columns of rows that exist, and has the trigger record that as
   * of a time. Returns false, with nothing written, if the rows need the way through portions, as
   * when they trade unique values.
   */
  boolean tryWrite(List<Row> rows, boolean exist, Instant time) {
    String setting = "SET LOCAL granary.time_" + layout.tracked().id();
    Map<Row.Shape, List<Row>> byShape =
        rows.stream().collect(groupingBy(Row::shape, LinkedHashMap::new, toList()));
    try {
      return Savepoints.around(
          connection,
          () -> {
            connection.executeOnce(setting + " = '" + time + "'");
            Batches.forEach(
                Iterables.concat(byShape.values()).iterator(),
                shape -> ROWS_AT_ONCE,
                (batch, before) -> write(batch, exist));
            connection.executeOnce(setting + " = ''");
            return true;
          });
    } catch (ConstraintViolationException | LimitExceededException refused) {
      return false;
    }
  }

  private void write(List<Row> rows, boolean exist) {
    List<HistoryColumn> slots = layout.slots(rows.get(0).columns());
    List<String> parts = new ArrayList<>();
    List<String> names = new ArrayList<>();
    List<String> values = new ArrayList<>();
    for (HistoryColumn slot : slots) {
      String name = slot.column().name();
      parts.add(Lookups.part(parts.size(), slot.column().type()) + " AS " + slot.cell());
      if (!column(name).computed() && !(exist && layout.key().contains(slot))) {
        names.add(PostgresDialect.INSTANCE.column(name));
        values.add(cast(name, "given." + slot.cell()));
      }
    }
    String statement =
        exist
            ? "UPDATE %1$s AS t SET (%2$s) = ROW(%3$s) FROM (SELECT %4$s FROM %5$s) AS given WHERE"
                + " %6$s"
            : "INSERT INTO %1$s (%2$s) OVERRIDING SYSTEM VALUE SELECT %3$s FROM (SELECT %4$s FROM"
                + " %5$s) AS given";
    if (!names.isEmpty()) {
      connection.update(
          Sql.of(
                  statement.formatted(
                      table,
                      String.join(", ", names),
                      String.join(", ", values),
                      String.join(", ", parts),
                      Lookups.WANTED,
                      sameKey()))
              .with(ColumnType.TEXT, Lookups.wanted(slots, rows, Row::get)));
    }
  }

  /** What a new row gets for a column that it leaves out. */
  Optional<String> filler(HistoryColumn slot) {
    return slot.live()
        ? Optional.of(column(slot.column().name()).filler())
            .filter(filler -> !filler.isEmpty())
            .map(filler -> "(" + filler + ")::" + PostgresTypes.declared(slot.column().type()))
        : Optional.empty();
  }

  /**
   * A unique index is checked row by row, so rows that trade values are taken out, which history
   * does not see, and put back.
   */
  private void update(String statement, String source, String assignments, String differs) {
    try {
      Savepoints.around(
          connection,
          () -> {
            connection.executeOnce(statement);
            return statement;
          });
    } catch (ConstraintViolationException violation) {
      if (violation.kind() != ConstraintViolationException.Kind.UNIQUE || hasReferrersThatAct()) {
        throw violation;
      }
      String stored =
          columns.values().stream()
              .filter(column -> !column.computed())
              .map(column -> Sql.quote(column.name()))
              .collect(joining(", "));
      connection.executeOnce(
"""
CREATE TABLE pg_temp.traded (LIKE %1$s);
SET LOCAL granary.paused = %6$s;
WITH taken AS (DELETE FROM %1$s AS t USING %2$s AS given WHERE %3$s RETURNING t.*) INSERT INTO pg_temp.traded TABLE taken;
SET LOCAL granary.paused = 0;
UPDATE pg_temp.traded AS t SET %4$s FROM %2$s AS given WHERE %3$s;
INSERT INTO %1$s (%5$s) OVERRIDING SYSTEM VALUE SELECT %5$s FROM pg_temp.traded;
DROP TABLE pg_temp.traded\
"""
              .formatted(table, source, differs, assignments, stored, layout.tracked().id()));
    }
  }

  /** Whether deleting a row would change others. */
  private boolean hasReferrersThatAct() {
    return connection.number(
            Sql.of(
                    "SELECT count(*) FROM pg_catalog.pg_constraint WHERE confrelid = ?::regclass"
                        + " AND confdeltype NOT IN ('a', 'r')")
                .with(ColumnType.TEXT, table))
        > 0;
  }

  private String sameKey() {
    return layout.key().stream()
        .map(
            slot ->
                "t."
                    + PostgresDialect.INSTANCE.column(slot.column().name())
                    + " = "
                    + cast(slot.column().name(), "given." + slot.cell()))
        .collect(joining(" AND "));
  }

  private String cast(String name, Map<String, String> cells) {
    return cast(name, requireNonNull(cells.get(name)));
  }

  private String cast(String name, String cell) {
    return layout
        .tracked()
        .definition()
        .column(name)
        .nativeType()
        .map(type -> cell + "::" + type)
        .orElse(cell);
  }

  private HistoryMapper.ColumnRow column(String name) {
    return requireNonNull(columns.get(name));
  }
}
