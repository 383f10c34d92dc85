package dev.granary.temporal.internal.history;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import com.google.common.collect.Iterables;
import dev.granary.error.BadInputException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The view of each table's history. It is changed in place and never made anew, so that its grants,
 * and users' views on it, stay. So a column that comes later is added at its end.
 */
public final class HistoryViews {
  /** Counts the views of a schema that version 0.1 made, which do not say who ended a version. */
  public static final String OUTDATED =
      """
      SELECT count(*) FROM _granary.definitions d JOIN pg_catalog.pg_class c ON c.oid = to_regclass(format('%I.%I', ?::text, d.name))
      WHERE d.ended IS NULL AND NOT EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = c.oid AND attname ~ '^_*ended_why$')\
      """;

  private static final String COLUMNS =
      """
      SELECT attname, coalesce('WITH (' || array_to_string(reloptions, ', ') || ')', '')
      FROM pg_catalog.pg_class c JOIN pg_catalog.pg_attribute ON attrelid = c.oid
      WHERE c.oid = to_regclass(?) AND attnum > 0 ORDER BY attnum\
      """;

  private static final int NAME_BYTES = 63;

  private final SqlConnection connection;
  private final String schema;

  public HistoryViews(SqlConnection connection, String schema) {
    this.connection = connection;
    this.schema = schema;
  }

  /**
   * Where the view of a table that is gone is kept, for a restore and for the views that use it.
   */
  static String stored(TrackedTable tracked) {
    return "_granary." + storedName(tracked);
  }

  /** Makes a table's view, or brings it from one definition to the next. */
  public void update(TrackedTable before, TrackedTable next) {
    String name = next.definition().name();
    if (!before.definition().name().equals(name)) {
      putAway(before);
    }
    if (!columns(stored(next)).isEmpty()) {
      connection.executeOnce(
          "ALTER VIEW %s SET SCHEMA %s; ALTER VIEW %s RENAME TO %s"
              .formatted(
                  stored(next), Sql.quote(schema), qualified(storedName(next)), Sql.quote(name)));
    }
    List<Row> present = columns(qualified(name));
    Map<String, String> cellsByName = new HashMap<>();
    names(before).forEach((cell, column) -> cellsByName.put(column, cell));
    Map<String, String> wanted = names(next);
    Map<String, String> ordered = new LinkedHashMap<>();
    List<String> toSpareNames = new ArrayList<>();
    List<String> toNewNames = new ArrayList<>();
    for (Row row : present) {
      String column = row.require("0", String.class);
      String cell = cellsByName.get(column);
      if (cell == null) {
        throw new BadInputException(
            "The view %s has a column %s that Granary did not make. Drop the view, and adopt its table again."
                .formatted(qualified(name), quote(column)));
      }
      String renamed = requireNonNull(wanted.get(cell));
      ordered.put(cell, renamed);
      if (!renamed.equals(column)) {
        // Columns may have traded names.
        toSpareNames.add(rename(name, column, "_granary_" + cell));
        toNewNames.add(rename(name, "_granary_" + cell, renamed));
      }
    }
    ordered.putAll(wanted);
    Iterables.concat(toSpareNames, toNewNames).forEach(connection::executeOnce);
    if (ordered.size() > present.size()) {
      connection.executeOnce(
          "CREATE OR REPLACE VIEW %s %s AS SELECT %s FROM (%s) AS h"
              .formatted(
                  qualified(name),
                  present.isEmpty() ? "" : present.get(0).get(1),
                  ordered.entrySet().stream()
                      .map(column -> "h." + column.getKey() + " AS " + Sql.quote(column.getValue()))
                      .collect(joining(", ")),
                  Versions.periods(next)));
    }
  }

  void putAway(TrackedTable tracked) {
    String view = qualified(tracked.definition().name());
    if (columns(stored(tracked)).isEmpty() && !columns(view).isEmpty()) {
      connection.executeOnce(
          "ALTER VIEW %s RENAME TO %s; ALTER VIEW %s SET SCHEMA _granary"
              .formatted(view, storedName(tracked), qualified(storedName(tracked))));
    }
  }

  /**
   * The name of each column, by its name in {@link Versions#periods}: all that the table has had,
   * then the periods and notes.
   */
  private static Map<String, String> names(TrackedTable tracked) {
    Layout ever = tracked.ever();
    Map<String, String> names = new LinkedHashMap<>();
    ever.slots().forEach((name, slot) -> names.put(slot.cell(), cut(PostgresTypes.physical(name))));
    for (String own : Versions.OWN_COLUMNS) {
      String name = own;
      while (ever.table().hasColumn(name)) {
        name = "_" + name;
      }
      names.put(own, name);
    }
    return names;
  }

  /** The name of a dropped column can grow beyond what PostgreSQL keeps. */
  private static String cut(String name) {
    return Utf8.encodedLength(name) <= NAME_BYTES
        ? name
        : cut(name.substring(0, name.offsetByCodePoints(name.length(), -1)));
  }

  private List<Row> columns(String view) {
    return connection.texts(Sql.of(COLUMNS).with(ColumnType.TEXT, view), 2);
  }

  private String rename(String view, String from, String to) {
    return "ALTER VIEW %s RENAME COLUMN %s TO %s"
        .formatted(qualified(view), Sql.quote(from), Sql.quote(to));
  }

  private String qualified(String view) {
    return Sql.quote(schema) + "." + Sql.quote(view);
  }

  private static String storedName(TrackedTable tracked) {
    return "_granary_view_" + tracked.id();
  }
}
