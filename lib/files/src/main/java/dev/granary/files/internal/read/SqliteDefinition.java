package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.rule.RuleReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a SQLite database declares about one table, in Granary's terms. */
final class SqliteDefinition {
  private static final Pattern SCALE = Pattern.compile(".*\\(\\s*\\d+\\s*,\\s*(\\d{1,2})\\s*\\)");

  /** Parts of declared type names. The first that a name contains decides. */
  private static final List<Map.Entry<String, ColumnType>> TYPES =
      List.of(
          Map.entry("BOOL", ColumnType.BOOLEAN),
          Map.entry("DATETIME", ColumnType.TIMESTAMP),
          Map.entry("TIMESTAMP", ColumnType.TIMESTAMP),
          Map.entry("DATE", ColumnType.DATE),
          Map.entry("UUID", ColumnType.UUID),
          Map.entry("JSON", ColumnType.JSON),
          Map.entry("DEC", ColumnType.DECIMAL),
          Map.entry("NUM", ColumnType.DECIMAL),
          Map.entry("MONEY", ColumnType.DECIMAL),
          Map.entry("INT", ColumnType.LONG),
          Map.entry("CHAR", ColumnType.TEXT),
          Map.entry("CLOB", ColumnType.TEXT),
          Map.entry("TEXT", ColumnType.TEXT),
          Map.entry("REAL", ColumnType.DOUBLE),
          Map.entry("FLOA", ColumnType.DOUBLE),
          Map.entry("DOUB", ColumnType.DOUBLE),
          Map.entry("BLOB", ColumnType.BYTES),
          Map.entry("BINARY", ColumnType.BYTES));

  private final SqliteFile file;
  private final String name;
  private final List<Integer> scales = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final Table table;

  SqliteDefinition(SqliteFile file, String name) {
    this.file = file;
    this.name = name;
    this.table =
        withReferences(
            new SqliteRuleImport(file, withIndexes(withKey(columns())), notes::add).run());
  }

  /** A column of a type that Granary lacks is text, and has that type as its native type. */
  Table table() {
    return table;
  }

  /** The digits that a decimal column declares after its point. */
  int scale(int column) {
    return scales.get(column);
  }

  /** The highest key that {@code AUTOINCREMENT} has handed out, or 0. */
  long highestKey() {
    if (file.list("SELECT 1 FROM sqlite_schema WHERE name = 'sqlite_sequence'").isEmpty()) {
      return 0;
    }
    String sql =
        "SELECT coalesce(max(CAST(seq AS INTEGER)), 0) FROM sqlite_sequence WHERE name = ? COLLATE"
            + " NOCASE";
    return Long.parseLong(firsts(sql, name).get(0));
  }

  /** What the declaration has and the definition lacks. */
  List<String> notes() {
    return notes;
  }

  private Table columns() {
    List<Column> columns = new ArrayList<>();

    String sql = "SELECT name, type, \"notnull\" FROM pragma_table_xinfo(?) ORDER BY cid";
    for (List<String> entry : file.list(sql, name)) {
      String declared = entry.get(1).toUpperCase(Locale.ROOT);
      Column column =
          TYPES.stream()
              .filter(type -> declared.contains(type.getKey()))
              .findFirst()
              .map(type -> Column.of(entry.get(0), type.getValue()))
              .orElse(Column.of(entry.get(0), ColumnType.TEXT).withNativeType(declared));
      columns.add(entry.get(2).equals("1") ? column.required() : column);
      Matcher scale = SCALE.matcher(declared);
      boolean scaled = column.type() == ColumnType.DECIMAL && scale.matches();
      scales.add(scaled ? Integer.parseInt(scale.group(1)) : 0);
    }
    return Table.of(name, columns);
  }

  private Table withKey(Table plain) {
    List<String> key = keyOf(name);
    // Only a key that is the row id has no index, and only that is filled in by SQLite.
    boolean rowId =
        key.size() == 1
            && file.list("SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'", name).isEmpty();
    return rowId ? plain.generatedKey(key.get(0)) : plain.key(key);
  }

  private List<String> keyOf(String tableName) {
    return firsts("SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk", tableName);
  }

  private Table withIndexes(Table keyed) {
    Map<List<String>, Index> indexes = new LinkedHashMap<>();
    String sql = "SELECT name, \"unique\", partial FROM pragma_index_list(?) ORDER BY \"unique\"";
    for (List<String> entry : file.list(sql, name)) {
      List<String> columns =
          firsts("SELECT name FROM pragma_index_info(?) ORDER BY seqno", entry.get(0)).stream()
              .distinct()
              .toList();
      if (!entry.get(2).equals("1")
          && !columns.contains("")
          && !columns.equals(keyed.keyColumns())) {
        indexes.put(columns, new Index(columns, entry.get(1).equals("1")));
      }
    }
    return keyed.withIndexes(List.copyOf(indexes.values()));
  }

  /** Targets are spelled as in the declaration, where case doesn't matter. */
  private Table withReferences(Table indexed) {
    Set<Reference> references = new LinkedHashSet<>();
    for (String id : firsts("SELECT DISTINCT id FROM pragma_foreign_key_list(?)", name)) {
      List<List<String>> parts =
          file.list(
              """
              SELECT "table", "from", "to", on_delete, on_update FROM pragma_foreign_key_list(?)
              WHERE id = CAST(? AS INTEGER) ORDER BY seq
              """,
              name,
              id);
      List<String> first = parts.get(0);
      List<String> columns = parts.stream().map(part -> part.get(1)).toList();
      List<String> targetColumns =
          first.get(2).isEmpty()
              ? keyOf(first.get(0))
              : parts.stream().map(part -> part.get(2)).toList();
      Reference reference = Reference.of(columns, first.get(0), targetColumns);
      Optional<String> obstacle = new CollatedReference(file, name, id, reference).obstacle();
      if (obstacle.isPresent()) {
        notes.add(
            "Left out the reference from %s to table %s: %s."
                .formatted(quote(columns), quote(reference.target()), obstacle.get()));
        continue;
      }
      references.add(RuleReader.onDelete(reference, first.get(3)));
      if (first.get(3).equals("SET DEFAULT")
          || !Set.of("NO ACTION", "RESTRICT").contains(first.get(4))) {
        notes.add(
            "The reference from "
                + quote(columns)
                + " is checked, but does not "
                + (first.get(3).equals("SET DEFAULT") ? "set defaults." : "act on an update."));
      }
    }
    return indexed.withReferences(List.copyOf(references));
  }

  private List<String> firsts(String sql, String parameter) {
    return file.list(sql, parameter).stream().map(entry -> entry.get(0)).toList();
  }
}
