package dev.granary.split.internal.integrity;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.catalog.StoredTable.CrossReference;
import dev.granary.sql.internal.sqlite.SqliteTypes;
import dev.granary.sql.internal.statement.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Makes SQLite enforce one reference into the release, at commit, whoever wrote the statements.
 *
 * <p>Triggers keep a temporary table of the values that point at nothing. Each of its rows breaks a
 * deferred foreign key to an empty table, so a commit fails unless it is empty again.
 */
final class CrossReferenceGuard {
  static final String EMPTY_TABLE = "_granary_nothing";
  static final String TABLE_PREFIX = "_granary_dangling_";

  private final SplitTable source;
  private final SplitTable target;
  private final Reference reference;
  private final String table;
  private final List<String> slots;

  CrossReferenceGuard(Schema schema, SplitTable source, CrossReference cross) {
    this.source = source;
    this.reference = cross.reference();
    this.target = schema.table(reference.target());
    this.table = TABLE_PREFIX + cross.id();
    this.slots = IntStream.range(0, reference.columns().size()).mapToObj(at -> "v" + at).toList();
  }

  /** The table of dangling values, which must outlive a schema change in its transaction. */
  String table() {
    return table;
  }

  List<String> statements() {
    List<String> statements = new ArrayList<>();
    statements.add(createTable());
    List<String> from = reference.columns();
    statements.addAll(triggers("from", source, from, add("NEW", from), clear("OLD", from)));
    if (target.placement() == Placement.MIXED) {
      List<String> to = reference.targetColumns();
      statements.addAll(triggers("to", target, to, clear("NEW", to), add("OLD", to)));
      if (reference.onDelete() != Reference.OnDelete.NO_ACTION) {
        statements.add(
            "CREATE TEMP TRIGGER %s_action AFTER DELETE ON %s BEGIN %s; END"
                .formatted(table, target.source(Place.MUTABLE), action()));
      }
    }
    return statements;
  }

  /**
   * What a deletion of the row OLD does. A trigger does not fire itself, so one statement follows a
   * table's references to itself.
   */
  private String action() {
    String rows = source.source(Place.MUTABLE);
    String columns = Sql.quote(reference.columns());
    String deleted = "SELECT " + Sql.qualify("OLD", reference.targetColumns());
    if (reference.onDelete() == Reference.OnDelete.SET_NULL) {
      return "UPDATE %s SET %s WHERE (%s) = (%s)"
          .formatted(
              rows,
              reference.columns().stream()
                  .map(column -> Sql.quote(column) + " = NULL")
                  .collect(joining(", ")),
              columns,
              deleted);
    }
    String all =
        !source.name().equals(target.name())
            ? deleted
            : "WITH RECURSIVE _granary_gone (%s) AS (%s UNION SELECT %s FROM %s AS child, _granary_gone WHERE %s) SELECT * FROM _granary_gone"
                .formatted(
                    String.join(", ", slots),
                    deleted,
                    Sql.qualify("child", reference.targetColumns()),
                    rows,
                    RowConditions.equal(
                        RowConditions.cells("child", reference.columns()),
                        RowConditions.cells("_granary_gone", slots)));
    return "DELETE FROM %s WHERE (%s) IN (%s)".formatted(rows, columns, all);
  }

  private String createTable() {
    StringBuilder columns = new StringBuilder();
    for (int at = 0; at < slots.size(); at++) {
      ColumnType type = target.definition().column(reference.targetColumns().get(at)).type();
      columns.append(slots.get(at) + " COLLATE " + SqliteTypes.collation(type) + ", ");
    }
    return """
    CREATE TEMP TABLE IF NOT EXISTS %s (
      %s unmet DEFAULT 0 REFERENCES %s DEFERRABLE INITIALLY DEFERRED, PRIMARY KEY (%s)
    ) WITHOUT ROWID\
    """
        .formatted(table, columns, EMPTY_TABLE, String.join(", ", slots));
  }

  private List<String> triggers(
      String side, SplitTable on, List<String> columns, String forNew, String forOld) {
    String trigger = "CREATE TEMP TRIGGER " + table + "_" + side;
    String place = " ON " + on.source(Place.MUTABLE) + " BEGIN ";
    return List.of(
        trigger + "_insert AFTER INSERT" + place + forNew + " END",
        trigger + "_delete AFTER DELETE" + place + forOld + " END",
        trigger
            + "_update AFTER UPDATE OF "
            + Sql.quote(columns)
            + place
            + forOld
            + forNew
            + " END");
  }

  /** OR IGNORE would not do, as the conflict clause of the user's statement overrides it. */
  private String add(String row, List<String> columns) {
    List<String> cells = RowConditions.cells(row, columns);
    return "INSERT INTO %s (%s) SELECT %s WHERE %s AND NOT %s;"
        .formatted(
            table,
            String.join(", ", slots),
            String.join(", ", cells),
            dangles(cells),
            RowConditions.exists(table, slots, cells));
  }

  private String clear(String row, List<String> columns) {
    List<String> cells = RowConditions.cells(row, columns);
    return "DELETE FROM %s WHERE %s AND NOT (%s);"
        .formatted(table, RowConditions.equal(slots, cells), dangles(cells));
  }

  private String dangles(List<String> cells) {
    return RowConditions.missing(target, reference.targetColumns(), cells)
        + " AND "
        + RowConditions.exists(source.source(Place.MUTABLE), reference.columns(), cells);
  }
}
