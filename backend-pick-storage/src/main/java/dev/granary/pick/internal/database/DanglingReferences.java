package dev.granary.pick.internal.database;

import dev.granary.pick.internal.type.Schema;
import dev.granary.schema.ColumnType;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;

/**
 * Finds the items whose reference leads nowhere. It locks the targets that it finds, as a foreign
 * key does.
 */
final class DanglingReferences {
  /**
   * The table goes with the transaction, after its trigger has run each query that was put into it.
   */
  private static final String AT_COMMIT =
      """
      DO $do$ BEGIN IF to_regclass('pg_temp.granary_checks') IS NULL THEN
        CREATE TEMP TABLE granary_checks (query text, message text) ON COMMIT DROP;
        CREATE OR REPLACE FUNCTION pg_temp.granary_check() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $$
        DECLARE
          found_rows bigint;
        BEGIN
          EXECUTE NEW.query;
          GET DIAGNOSTICS found_rows = ROW_COUNT;
          IF found_rows > 0 THEN
            RAISE foreign_key_violation USING MESSAGE = NEW.message;
          END IF;
          RETURN NULL;
        END $$;
        CREATE CONSTRAINT TRIGGER run AFTER INSERT ON granary_checks DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pg_temp.granary_check();
      END IF; END $do$\
      """;

  private DanglingReferences() {}

  /**
   * The clause that keeps a target from being deleted, or from losing the value that is referred
   * to.
   */
  static String lock(Schema.Relation relation) {
    return relation.reference().targetColumns().equals(relation.target().table().keyColumns())
        ? " FOR KEY SHARE"
        : " FOR SHARE";
  }

  /** Selects the sheet of one such item, among those that have some values, or else among all. */
  static String first(Schema.Relation relation, List<Key> values) {
    List<String> columns = relation.reference().columns();
    SheetDialect source = new SheetDialect(relation.source());
    String cells = source.cells("t.properties", columns);
    return "SELECT t.properties FROM %s AS t WHERE %s AND NOT EXISTS (SELECT FROM %s AS target WHERE (%s) = (%s)%s) LIMIT 1"
        .formatted(
            ItemTable.name(relation.source()),
            values.isEmpty()
                ? "num_nulls(" + cells + ") = 0"
                : "(%s) IN (SELECT %s FROM jsonb_array_elements(convert_from(decode('%s', 'hex'), 'UTF8')::jsonb) AS wanted (sheet))"
                    .formatted(
                        cells,
                        source.cells("wanted.sheet", columns),
                        HexFormat.of()
                            .formatHex(
                                ItemReads.sheets(relation.source(), columns, values)
                                    .getBytes(StandardCharsets.UTF_8))),
            ItemTable.name(relation.target()),
            new SheetDialect(relation.target())
                .cells("target.properties", relation.reference().targetColumns()),
            cells,
            lock(relation));
  }

  /**
   * Has the server look again when a caller's transaction commits, and fail it if there still is
   * one.
   */
  static void checkAtCommit(SqlConnection connection, Schema.Relation relation, List<Key> values) {
    connection.executeOnce(AT_COMMIT);
    connection.update(
        Sql.of("INSERT INTO pg_temp.granary_checks VALUES (?, ?)")
            .with(ColumnType.TEXT, first(relation, values))
            .with(
                ColumnType.TEXT,
                Violations.reference(relation.source().name(), relation.reference()).getMessage()));
  }
}
