package dev.granary.sql.internal.format;

import dev.granary.error.CorruptException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.StoreFormat;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.value.Row;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The steps that lead from an empty database to a backend's current format. Step <i>n</i> makes
 * version <i>n</i>, and a new database runs them all, so the path that migrates is the one in daily
 * use. A released step is never edited.
 */
public final class Migrations {
  /** The table of one row that holds the backend's name and the version. */
  public static final String TABLE = "_granary_format";

  private static final Table RECORD =
      Table.of(TABLE).column("backend", ColumnType.TEXT).column("version", ColumnType.LONG);

  private final StoreFormat format;
  private final List<Consumer<SqlConnection>> steps;

  private final String table;

  public Migrations(String backend, List<Consumer<SqlConnection>> steps) {
    this(backend, "", steps);
  }

  /** {@code prefix} is the schema of the table that holds the format, with its dot. */
  public Migrations(String backend, String prefix, List<Consumer<SqlConnection>> steps) {
    this.table = prefix + TABLE;
    this.format = new StoreFormat(backend, steps.size());
    this.steps = List.copyOf(steps);
  }

  /** A step that runs a script which lies beside a class. */
  public static Consumer<SqlConnection> script(Class<?> owner, String name) {
    return connection ->
        connection
            .dialect()
            .split(SqlFiles.read(owner, name))
            .forEach(statement -> connection.executeOnce(statement.sql()));
  }

  public StoreFormat format() {
    return format;
  }

  /** Brings an empty database to the current format, all or nothing. */
  public void create(SqlConnection connection) {
    Savepoints.around(
        connection,
        () -> {
          connection.executeOnce(
              "CREATE TABLE " + table + " (backend TEXT NOT NULL, version BIGINT NOT NULL)");
          connection.update(
              Sql.of("INSERT INTO " + table + " VALUES (")
                  .append("?, 0)", ColumnType.TEXT, format.backend()));
          return advance(connection, 0);
        });
  }

  /** Refuses another backend's database or a newer format, writing nothing. Returns the version. */
  public int check(SqlConnection connection, String place) {
    List<Row> rows;
    try (Stream<Row> found =
        connection.query(
            Sql.of("SELECT backend, version FROM " + table),
            RowReader.of(RECORD, RECORD.shape()))) {
      rows = found.toList();
    }
    if (rows.size() != 1) {
      throw new CorruptException(place + " does not say which format it has.");
    }
    StoreFormat stored =
        new StoreFormat(
            rows.get(0).require("backend", String.class),
            rows.get(0).require("version", Long.class).intValue());
    format.checkCanOpen(stored, place);
    return stored.version();
  }

  /** As {@link #check}, then migrates an older format, all or nothing. */
  public void upgrade(SqlConnection connection, String place) {
    if (check(connection, place) < format.version()) {
      Savepoints.around(
          connection,
          () -> {
            // Another process may be migrating too: wait for it, then look again.
            connection.execute(connection.dialect().beginWriting());
            return advance(connection, check(connection, place));
          });
    }
  }

  private long advance(SqlConnection connection, int from) {
    steps.subList(from, steps.size()).forEach(step -> step.accept(connection));
    return connection.update(
        Sql.of("UPDATE " + table + " SET version = ").value(ColumnType.LONG, (long) steps.size()));
  }
}
