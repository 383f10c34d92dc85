package dev.granary.temporal.internal.history;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The statements that record a primary table's rows, as triggers and as one comparison of the whole
 * table.
 */
final class Recorder {
  private static final Template RECORD = new Template("record.sql");
  private static final Template TRIGGER = new Template("trigger.sql");
  private static final List<String> TRIGGERS =
      List.of(
          "_granary_insert",
          "_granary_update",
          "_granary_delete",
          "_granary_truncate",
          "_granary_columns");

  private final Layout layout;
  private final TrackedTable tracked;
  private final String primary;
  private final Collection<HistoryColumn> slots;

  Recorder(TrackedTable tracked, String primary) {
    this.layout = tracked.present();
    this.tracked = tracked;
    this.primary = primary;
    this.slots = layout.slots().values();
  }

  static String detach(String primary) {
    return Stream.concat(TRIGGERS.stream(), Stream.of("_granary_replica"))
        .map(name -> "DROP TRIGGER IF EXISTS " + name + " ON " + primary + ";")
        .collect(joining());
  }

  /**
   * The trigger for columns never fires. It names the columns, so that PostgreSQL refuses to drop
   * them or change their types.
   */
  String attach(String signature) {
    String function = "_granary.record_" + tracked.id() + "()";
    String vacated =
        "SELECT %s FROM old_rows AS t EXCEPT SELECT %1$s FROM new_rows AS t"
            .formatted(Layout.stored("t", layout.key()));
    String body =
        TRIGGER.fill(
            ImmutableMap.<String, String>builder()
                .put("id", "'" + tracked.id() + "'")
                .put("name", Sql.literal(tracked.definition().name()))
                .put("replicatedOld", replicated("OLD"))
                .put("replicatedNew", replicated("NEW"))
                .put("rereadOld", record(reread("old_rows"), "granary_now", ""))
                .put("rereadNew", record(reread("new_rows"), "granary_now", ""))
                .putAll(
                    Map.of(
                        "signature",
                        Sql.literal(signature),
                        "history",
                        tracked.history(),
                        "cells",
                        Layout.cells("", slots),
                        "newRows",
                        rows("new_rows"),
                        "holdNew",
                        hold(layout, "(" + rows("new_rows") + ")"),
                        "holdOld",
                        hold(layout, "(" + rows("old_rows") + ")"),
                        "vacatedKeys",
                        vacated,
                        "recordNew",
                        record(rows("new_rows"), "granary_now", ""),
                        "recordOld",
                        record(gone("(" + rows("old_rows") + ")"), "granary_now", ""),
                        "recordVacated",
                        record(gone("(" + vacated + ")"), "granary_now", "")))
                .buildOrThrow());
    return
"""
CREATE OR REPLACE FUNCTION %1$s RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
  SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off %4$s AS %3$s;
REVOKE ALL ON FUNCTION %1$s FROM PUBLIC;
CREATE TRIGGER _granary_insert AFTER INSERT ON %2$s REFERENCING NEW TABLE AS new_rows EXECUTE FUNCTION %1$s;
CREATE TRIGGER _granary_update AFTER UPDATE ON %2$s REFERENCING NEW TABLE AS new_rows OLD TABLE AS old_rows EXECUTE FUNCTION %1$s;
CREATE TRIGGER _granary_delete AFTER DELETE ON %2$s REFERENCING OLD TABLE AS old_rows EXECUTE FUNCTION %1$s;
CREATE TRIGGER _granary_truncate BEFORE TRUNCATE ON %2$s EXECUTE FUNCTION _granary.refuse_truncate();
CREATE TRIGGER _granary_columns BEFORE UPDATE OF %5$s ON %2$s WHEN (false) EXECUTE FUNCTION _granary.refuse_truncate();
CREATE TRIGGER _granary_replica AFTER INSERT OR UPDATE OR DELETE ON %2$s FOR EACH ROW EXECUTE FUNCTION %1$s;
    ALTER TABLE %2$s ENABLE REPLICA TRIGGER _granary_replica, %6$s\
"""
        .formatted(
            function,
            primary,
            Sql.literal(body),
            slots.stream().anyMatch(slot -> slot.column().nativeType().isPresent())
                ? Database.EXACT_TEXT.replace(';', ' ')
                : "",
            layout.table().shape().columns().stream()
                .map(PostgresDialect.INSTANCE::column)
                .collect(joining(", ")),
            TRIGGERS.stream().map(name -> "ENABLE ALWAYS TRIGGER " + name).collect(joining(", ")));
  }

  /** Records every way in which the table differs from its open versions. */
  String compare(String now) {
    String vanished =
        "(SELECT %s FROM %s WHERE valid_to IS NULL AND ended IS NULL EXCEPT SELECT %s FROM %s AS t)"
            .formatted(
                layout.keyCells(""), tracked.history(), Layout.stored("t", layout.key()), primary);
    return record(
        rows(primary) + " UNION ALL " + gone(vanished),
        now,
        "held AS (" + hold(layout, "(SELECT * FROM probe WHERE NOT (open AND present))") + "),");
  }

  /**
   * Takes the turn of the keys in a source. It fails if a writer that this transaction cannot see
   * has had it.
   */
  static String hold(Layout layout, String source) {
    return "INSERT INTO %s SELECT DISTINCT %s FROM %s AS given ORDER BY %2$s ON CONFLICT (%2$s) DO UPDATE SET %4$s = excluded.%4$s"
        .formatted(
            layout.tracked().keys(), layout.keyCells(""), source, layout.key().get(0).cell());
  }

  /** Records what the primary table has under the key of a row trigger's OLD or NEW. */
  private String replicated(String row) {

    String key =
        layout.table().keyColumns().stream()
            .map(PostgresDialect.INSTANCE::column)
            .map(name -> row + "." + name + " AS " + name)
            .collect(joining(", ", "(SELECT ", ")"));
    return hold(layout, "(SELECT " + Layout.stored("t", layout.key()) + " FROM " + key + " AS t)")
        + ";\n"
        + record(reread(key), "granary_now", "");
  }

  private String rows(String table) {
    return "SELECT true AS present, " + Layout.stored("t", slots) + " FROM " + table + " AS t";
  }

  /** What the primary table has now under the keys of some rows. */
  private String reread(String rows) {
    String sameKey =
        layout.table().keyColumns().stream()
            .map(PostgresDialect.INSTANCE::column)
            .map(name -> "t." + name + " = k." + name)
            .collect(joining(" AND "));
    return rows(primary)
        + " JOIN %s AS k ON %s UNION ALL ".formatted(rows, sameKey)
        + gone(
            "(SELECT %s FROM %s AS k WHERE NOT EXISTS (SELECT FROM %s AS t WHERE %s))"
                .formatted(Layout.stored("k", layout.key()), rows, primary, sameKey));
  }

  private String gone(String keys) {
    List<HistoryColumn> key = layout.key();
    return slots.stream()
        .map(
            slot ->
                key.contains(slot)
                    ? slot.cell()
                    : "NULL::"
                        + PostgresTypes.declared(slot.column().type())
                        + " AS "
                        + slot.cell())
        .collect(joining(", ", "SELECT false AS present, ", " FROM " + keys + " AS t"));
  }

  private String record(String given, String now, String more) {
    return RECORD.fill(
        Map.of(
            "given",
            given,
            "now",
            now,
            "more",
            more,
            "history",
            tracked.history(),
            "sameKey",
            layout.sameKey("h", "given"),
            "cells",
            Layout.cells("", slots),
            "givenCells",
            Layout.cells("given.", slots),
            "lastCells",
            Layout.cells("last.", slots)));
  }
}
