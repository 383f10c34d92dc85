package dev.granary.temporal.internal.history;

import com.google.common.collect.Streams;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Author;
import dev.granary.temporal.Period;
import dev.granary.temporal.Version;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Versions with both of their periods. */
public final class Versions {
  private static final Template PERIODS = new Template("periods.sql");
  private static final List<String> TIMES =
      List.of("valid_from", "valid_to", "system_from", "system_to");
  private static final List<String> NOTE = List.of("who", "why", "ended_by", "ended_why");
  private static final Template LAST_CHANGE = new Template("last-change.sql");

  /** What {@link #periods} has beside the cells. */
  static final List<String> OWN_COLUMNS = Stream.concat(TIMES.stream(), NOTE.stream()).toList();

  private Versions() {}

  /** Those of one key. With {@code all}, also those that are no longer believed. */
  public static List<Version> of(
      SqlConnection connection, TrackedTable tracked, Key key, boolean all) {
    Table result =
        Table.of(
            tracked.definition().name(),
            Streams.concat(
                    tracked.slots().stream()
                        .map(slot -> Column.of(slot.cell(), slot.column().type())),
                    TIMES.stream().map(name -> Column.of(name, ColumnType.TIMESTAMP)),
                    NOTE.stream().map(name -> Column.of(name, ColumnType.TEXT)))
                .toList());
    Layout layout = tracked.present();
    Sql sql =
        Sql.of("SELECT * FROM (" + periods(tracked) + ") AS h WHERE ")
            .append(Lookups.hasKey(layout, key))
            .append(
                all
                    ? " ORDER BY system_from, valid_from"
                    : " AND system_to IS NULL ORDER BY valid_from");
    try (Stream<Row> rows = connection.query(sql, RowReader.of(result, result.shape()))) {
      return rows.map(
              row -> {
                Period valid = period(row, "valid");
                Layout then = tracked.at(valid.from());
                return new Version(
                    then.table()
                        .shape()
                        .row(
                            then.slots().values().stream()
                                .map(slot -> row.get(slot.cell()))
                                .toArray()),
                    valid,
                    period(row, "system"),
                    row.require("who", String.class),
                    row.require("why", String.class),
                    Optional.ofNullable(row.get("ended_by", String.class))
                        .map(who -> new Author(who, row.require("ended_why", String.class))));
              })
          .toList();
    }
  }

  /** For each key, who last changed the row as it is at a point. */
  public static List<Author> lastChanges(
      SqlConnection connection, TrackedTable tracked, List<Key> keys, AsOf time) {
    List<HistoryColumn> key = tracked.present().key();
    Sql sql =
        Sql.of(
                LAST_CHANGE.fill(
                    Map.of(
                        "history",
                        tracked.history(),
                        "isWanted",
                        Lookups.isWanted(key),
                        "valid",
                        time.valid().map(Times::literal).orElse("'infinity'"),
                        "known",
                        time.known().map(Times::literal).orElse("'infinity'"))))
            .with(ColumnType.TEXT, Lookups.wanted(key, keys, Key::get));
    return connection.texts(sql, 2).stream()
        .map(row -> new Author(row.require("0", String.class), row.require("1", String.class)))
        .toList();
  }

  static String periods(TrackedTable tracked) {
    return PERIODS.fill(
        Map.of(
            "cells",
            Layout.cells("h.", tracked.slots()),
            "history",
            tracked.history(),
            "sameKey",
            tracked.present().sameKey("e", "h")));
  }

  private static Period period(Row row, String kind) {
    return new Period(
        row.require(kind + "_from", Instant.class),
        Optional.ofNullable(row.get(kind + "_to", Instant.class)));
  }
}
