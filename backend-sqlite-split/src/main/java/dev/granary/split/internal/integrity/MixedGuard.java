package dev.granary.split.internal.integrity;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.Index;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.sqlite.SqliteRules;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;

/** Makes the two parts of a mixed table act as one. */
final class MixedGuard {
  /** One row that counts what was changed through views, as SQLite's own count leaves that out. */
  static final String COUNTER = "_granary_changed";

  private final SplitTable table;
  private final String trigger;

  MixedGuard(SplitTable table, int number) {
    this.table = table;
    this.trigger = "CREATE TEMP TRIGGER _granary_mixed_" + number;
  }

  /** Triggers that refuse a key or unique value which a shipped row has, in SQLite's own words. */
  List<String> uniqueness(StoredTable stored) {
    String checks =
        table.uniqueColumns().stream()
                .map(
                    columns ->
                        refuseShipped(
                            "NEW", columns, ViolationDiagnosis.repeatedWords(table, columns)))
                .collect(joining())
            + stored.indexes().stream()
                .filter(own -> own.index().unique() && !own.index().isPlain())
                .map(this::refuseShipped)
                .collect(joining());
    String body = " ON " + table.source(Place.MUTABLE) + " BEGIN " + checks + " END";
    return List.of(
        trigger + "_insert AFTER INSERT" + body, trigger + "_update AFTER UPDATE" + body);
  }

  /** A view of both parts under the table's name, through which users' rows can be changed. */
  List<String> view() {
    String view = SplitFormat.in("temp", table.name());
    List<String> key = table.definition().keyColumns();
    List<String> all = table.definition().shape().columns();
    String start =
        " ON "
            + view
            + " BEGIN "
            + refuseShipped("OLD", key, ViolationDiagnosis.shippedWords(table));
    // Only in a subquery do OLD and NEW win over a table of that name.
    String end =
        " WHERE (%s) = (SELECT %s); UPDATE %s SET changed = changed + 1; END"
            .formatted(Sql.quote(key), Sql.qualify("OLD", key), COUNTER);
    String set = " SET (%s) = (SELECT %s)".formatted(Sql.quote(all), Sql.qualify("NEW", all));
    String users = table.source(Place.MUTABLE);
    return List.of(
        "CREATE VIEW IF NOT EXISTS " + view + " AS " + table.union(),
        trigger + "_change INSTEAD OF UPDATE" + start + "UPDATE " + users + set + end,
        trigger + "_remove INSTEAD OF DELETE" + start + "DELETE FROM " + users + end);
  }

  private String refuseShipped(StoredTable.StoredIndex stored) {
    Index index = stored.index();
    RuleWriter users =
        new RuleWriter(
            SqliteRules.SYNTAX, table.definition(), column -> "NEW." + Sql.quote(column));
    RuleWriter shipped =
        new RuleWriter(
            SqliteRules.SYNTAX, table.definition(), column -> "other." + Sql.quote(column));
    return "SELECT RAISE(ABORT, %s) WHERE %s AND EXISTS (SELECT 1 FROM %s AS other WHERE %s AND %s);"
        .formatted(
            Sql.literal(ViolationDiagnosis.ruleWords(stored.name())),
            index.filter().accept(users),
            table.source(Place.RELEASE),
            RowConditions.equal(shipped.values(index), users.values(index)),
            index.filter().accept(shipped));
  }

  private String refuseShipped(String row, List<String> columns, String words) {
    return "SELECT RAISE(ABORT, %s) WHERE %s;"
        .formatted(
            Sql.literal(words),
            RowConditions.exists(
                table.source(Place.RELEASE), columns, RowConditions.cells(row, columns)));
  }
}
