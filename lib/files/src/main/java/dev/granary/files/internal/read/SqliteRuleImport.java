package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.internal.CaseFolding;
import dev.granary.schema.Check;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.sql.internal.rule.RuleReader;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.schema.Indexes;
import dev.granary.sql.internal.sqlite.CreateTable;
import dev.granary.sql.internal.sqlite.SqliteRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Adds to a SQLite table's definition its defaults, checks, and indexes that are not plain. It
 * notes each that cannot be expressed.
 */
record SqliteRuleImport(SqliteFile file, Table bare, Consumer<String> notes) {
  Table run() {
    Table table = withDefaults();
    RuleReader reader = new RuleReader(SqliteRules.SYNTAX, table);
    List<Index> indexes = new ArrayList<>(table.indexes());
    for (List<String> entry :
        file.list(
            """
            SELECT list.name, list."unique", coalesce(made.sql, ''), list.partial OR EXISTS (SELECT 1 FROM pragma_index_info(list.name) WHERE name IS NULL)
            FROM pragma_index_list(?) AS list LEFT JOIN sqlite_schema AS made ON made.name = list.name ORDER BY list.name\
            """,
            table.name())) {
      boolean unique = entry.get(1).equals("1");
      if (entry.get(3).equals("1")) {
        reader
            .index(unique, entry.get(2))
            .map(index -> isCaseless(entry.get(0)) ? index.ignoringCase() : index)
            .filter(this::holds)
            .ifPresentOrElse(
                indexes::add,
                () ->
                    notes.accept(
                        "Left out the partial or computed index " + quote(entry.get(0)) + "."));
      } else if (unique && isCaseless(entry.get(0))) {
        List<String> columns =
            file.list("SELECT name FROM pragma_index_info(?) ORDER BY seqno", entry.get(0)).stream()
                .map(part -> part.get(0))
                .toList();
        Optional.of(new Index(columns, true).ignoringCase())
            .filter(this::holds)
            .ifPresent(indexes::add);
      }
    }
    List<Check> checks = new ArrayList<>();
    for (List<String> made :
        file.list(
            "SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ? AND sql NOT LIKE"
                + " 'CREATE VIRTUAL%'",
            table.name())) {
      CreateTable statement = new CreateTable(made.get(0));
      for (CreateTable.CheckClause clause : statement.checks()) {
        reader
            .check(clause.name(), clause.condition())
            .filter(
                check ->
                    check.columns().stream()
                        .allMatch(
                            column ->
                                statement
                                    .collation(bare.shape().indexOf(column))
                                    .equalsIgnoreCase("binary")))
            .filter(
                check ->
                    checks.stream().noneMatch(other -> other.name().equalsIgnoreCase(check.name()))
                        && isKept(clause.condition()))
            .ifPresentOrElse(
                checks::add,
                () -> notes.accept("Left out the check " + quote(clause.label()) + "."));
      }
    }
    return table.withIndexes(Indexes.merged(indexes)).withChecks(checks);
  }

  private Table withDefaults() {
    Table table = bare;
    List<String> leftOut = new ArrayList<>();
    for (List<String> entry :
        file.list(
            "SELECT name, dflt_value FROM pragma_table_xinfo(?) WHERE dflt_value NOT LIKE 'null'"
                + " ORDER BY cid",
            table.name())) {
      table = new RuleReader(SqliteRules.SYNTAX, table).withDefault(entry.get(0), entry.get(1));
      if (table.column(entry.get(0)).defaultValue().isEmpty()) {
        leftOut.add(entry.get(0));
      }
    }
    if (!leftOut.isEmpty()) {
      notes.accept("Left out the default of " + quote(leftOut) + ".");
    }
    return table;
  }

  /** Whether all text columns of an index, of which there are some, have the collation NOCASE. */
  private boolean isCaseless(String index) {
    return file
        .list(
            "SELECT name, upper(coll) FROM pragma_index_xinfo(?) WHERE key AND name IS NOT NULL",
            index)
        .stream()
        .filter(part -> bare.column(part.get(0)).type() == ColumnType.TEXT)
        .map(part -> part.get(1))
        .distinct()
        .toList()
        .equals(List.of("NOCASE"));
  }

  /** SQLite can be told to let rows pass that break a check. */
  private boolean isKept(String condition) {
    return file.list(
            "SELECT 1 FROM %s WHERE NOT (%s\n) LIMIT 1"
                .formatted(SqliteTable.identifier(bare.name()), condition))
        .isEmpty();
  }

  /**
   * SQLite ignores only the case of ASCII letters, so rows that have others may clash in a store.
   */
  private boolean holds(Index index) {
    if (!index.unique() || !index.ignoresCase()) {
      return true;
    }
    List<String> cells = index.columns().stream().map(SqliteTable::identifier).toList();
    List<List<String>> beyondAscii =
        file.list(
            "SELECT %s FROM %s WHERE %s GLOB '*[^ -~]*' AND %s"
                .formatted(
                    String.join(", ", cells),
                    SqliteTable.identifier(bare.name()),
                    String.join(" || ", cells),
                    index
                        .filter()
                        .accept(
                            new RuleWriter(SqliteRules.SYNTAX, bare, SqliteTable::identifier))));
    return beyondAscii.stream()
            .map(values -> Lists.transform(values, CaseFolding::fold))
            .distinct()
            .count()
        == beyondAscii.size();
  }
}
