package dev.granary.versioned.internal.mount;

import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import dev.granary.versioned.MountHandler;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the tables and views of a schema of any PostgreSQL, all at one moment, over JDBC. */
public final class PostgresMount implements MountHandler {
  private static final String TABLES =
      """
      SELECT relname FROM pg_catalog.pg_class
      WHERE relnamespace = to_regnamespace(quote_ident(?)) AND relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
      ORDER BY relname\
      """;

  /** A type of that database's own becomes its base type if it is a domain, and otherwise text. */
  private static final String COLUMNS =
      """
      SELECT a.attname,
        CASE WHEN t.typname ~ '^_?reg' THEN 'text'
          WHEN t.typnamespace = 'pg_catalog'::regnamespace THEN format_type(a.atttypid, a.atttypmod)
          WHEN t.typbasetype BETWEEN 1 AND 9999 THEN format_type(t.typbasetype, t.typtypmod)
          ELSE 'text' END,
        (SELECT array_position(conkey, a.attnum) FROM pg_catalog.pg_constraint WHERE conrelid = a.attrelid AND contype = 'p')
      FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
      WHERE a.attrelid = ?::regclass AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum\
      """;

  @Override
  public String name() {
    return "postgres_fdw";
  }

  @Override
  public void read(
      Login login, Map<String, @Nullable Object> given, Predicate<String> wanted, Sink sink) {
    Options options = new Options(name(), given, List.of("dbname", "remote_schema", "tables"));
    String schema = options.text("remote_schema", "public");
    Optional<List<String>> listed = options.texts("tables");
    Address address =
        new Address(
            login.host() + ":" + login.port(),
            options.text("dbname"),
            login.user(),
            login.password(),
            Map.of());
    try (Connection jdbc = address.connect()) {
      SqlConnection connection = new SqlConnection(jdbc, PostgresDialect.INSTANCE);
      connection.executeOnce(
          Database.EXACT_TEXT
              + "SET lc_monetary = 'C'; SET lock_timeout = '1min'; SET search_path = pg_catalog");
      List<String> all =
          connection.texts(Sql.of(TABLES).with(ColumnType.TEXT, schema), 1).stream()
              .map(row -> String.valueOf(row.get(0)))
              .toList();
      for (String table : listed.orElse(List.of())) {
        if (!all.contains(table)) {
          throw new NotFoundException(
              "Schema %s of %s has no table %s. %s"
                  .formatted(
                      Names.quote(schema), address, Names.quote(table), Names.suggest(table, all)));
        }
      }
      jdbc.setAutoCommit(false);
      connection.executeOnce("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
      listed.orElse(all).stream()
          .distinct()
          .filter(wanted)
          .forEach(
              table -> read(connection, Sql.quote(schema) + "." + Sql.quote(table), table, sink));
    } catch (SQLException failure) {
      throw PostgresDialect.INSTANCE.translate(failure);
    }
  }

  private static void read(SqlConnection connection, String qualified, String name, Sink sink) {
    List<Field> fields = new ArrayList<>();
    Map<Integer, String> key = new TreeMap<>();
    for (Row column : connection.texts(Sql.of(COLUMNS).with(ColumnType.TEXT, qualified), 3)) {
      String field = PostgresTypes.logical(String.valueOf(column.get(0)));
      fields.add(new Field(field, String.valueOf(column.get(1))));
      if (column.get(2) != null) {
        key.put(Integer.valueOf(String.valueOf(column.get(2))), field);
      }
    }
    try (Stream<Row> rows =
        connection.query(Sql.of("SELECT * FROM " + qualified), RowReader.ofTexts(fields.size()))) {
      sink.table(
          name, fields, List.copyOf(key.values()), rows.map(PostgresMount::cells).iterator());
    }
  }

  private static List<@Nullable String> cells(Row row) {
    List<@Nullable String> cells = new ArrayList<>();
    for (int index = 0; index < row.columns().size(); index++) {
      cells.add((String) row.get(index));
    }
    return cells;
  }
}
