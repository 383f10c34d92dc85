package dev.granary.versioned.internal.object;

import com.google.common.base.Splitter;
import dev.granary.error.CorruptException;
import dev.granary.internal.Names;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.Hashes;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How a table's rows are stored. It has no names, so a renamed column keeps its objects: the
 * columns are c1, c2 and so on. A column of a type that may change or go is stored as its text
 * form.
 *
 * <p>A table without a key gets two more columns that make one: a digest of the row, and a count of
 * the rows that are the same.
 *
 * @param types the short names of built-in types
 * @param key positions, from 0
 */
public record Layout(List<String> types, List<Integer> key) {
  private static final String TEXT = "text";
  private static final Pattern NAMES_OTHER_THINGS =
      Pattern.compile("_?(reg.*|aclitem|pg_(?!lsn|snapshot).*)");
  private static final Pattern COLLATABLE = Pattern.compile("_?(text|varchar|bpchar|name)");
  private static final Pattern WRITTEN = Pattern.compile("[a-z0-9_,]*\\|(\\d{1,4},?){0,32}");

  public static Layout of(TableDefinition table) {
    List<String> names = table.columns().stream().map(Field::name).toList();
    return new Layout(
        table.columns().stream()
            .map(field -> isConverted(table, field) ? TEXT : String.valueOf(field.base()))
            .toList(),
        table.key().stream().map(names::indexOf).toList());
  }

  public static Layout parse(String text) {
    if (WRITTEN.matcher(text).matches()) {
      Splitter commas = Splitter.on(',').omitEmptyStrings();
      int bar = text.indexOf('|');
      Layout layout =
          new Layout(
              commas.splitToList(text.substring(0, bar)),
              commas.splitToStream(text.substring(bar + 1)).map(Integer::valueOf).toList());
      if (layout.key.stream().allMatch(position -> position < layout.types.size())
          && layout.text().equals(text)) {
        return layout;
      }
    }
    throw new CorruptException(
        "An object has the layout " + Names.quote(text) + ", which is not valid.");
  }

  /**
   * Whether a column is stored as its text form. The order of jsonb depends on the server's locale.
   */
  public static boolean isConverted(TableDefinition table, Field field) {
    String base = field.base();
    return base == null
        || namesOtherThings(field)
        || (base.endsWith("jsonb") && table.key().contains(field.name()));
  }

  /** Whether a column's text can change with no write to its table, when something is renamed. */
  public static boolean namesOtherThings(Field field) {
    return field.base() != null && NAMES_OTHER_THINGS.matcher(field.base()).matches();
  }

  public String text() {
    return String.join(",", types)
        + "|"
        + key.stream().map(String::valueOf).collect(Collectors.joining(","));
  }

  public static String column(int position) {
    return "c" + (position + 1);
  }

  /** A query of stored rows, with its columns under the names that the table has for them. */
  public static String named(TableDefinition table, String query) {
    return IntStream.range(0, table.columns().size())
        .mapToObj(
            position -> column(position) + " AS " + Sql.quote(table.columns().get(position).name()))
        .collect(Collectors.joining(", ", "SELECT ", " FROM (" + query + ") AS stored"));
  }

  /** The table's own columns. */
  public List<String> cells() {
    return IntStream.range(0, types.size()).mapToObj(Layout::column).toList();
  }

  public List<String> columns() {
    return key.isEmpty()
        ? Stream.concat(cells().stream(), keyColumns().stream()).toList()
        : cells();
  }

  public List<String> keyColumns() {
    return key.isEmpty() ? List.of("digest", "copy") : key.stream().map(Layout::column).toList();
  }

  /** What follows {@code ::} to give a value a column's stored type and collation. */
  public String type(int position) {
    String type = types.get(position);
    return "pg_catalog."
        + Sql.quote(type)
        + (COLLATABLE.matcher(type).matches() ? " COLLATE \"C\"" : "");
  }

  /** As {@link #type(int)}, for a column of a table. */
  public static String type(TableDefinition table, int position) {
    Field field = table.columns().get(position);
    return new Layout(
            List.of(isConverted(table, field) ? TEXT : String.valueOf(field.base())), List.of())
        .type(0);
  }

  /** A query of the table's own columns, with the two that make a key added if it has none. */
  public String keyed(String rows) {
    return !key.isEmpty()
        ? rows
        : """
        SELECT *, row_number() OVER (PARTITION BY digest) AS copy
        FROM (SELECT *, sha256(convert_to(ROW(%s)::text, 'UTF8')) AS digest FROM (%s) AS own) AS hashed\
        """
            .formatted(list("own.", cells()), rows);
  }

  String columnDefinitions() {
    Stream<String> own =
        IntStream.range(0, types.size())
            .mapToObj(position -> column(position) + " " + type(position));
    return Stream.concat(
            own, key.isEmpty() ? Stream.of("digest bytea", "copy bigint") : Stream.empty())
        .collect(Collectors.joining(", "));
  }

  String diffTable() {
    return "_granary.diff_" + Hashes.ofText(text()).substring(0, 32);
  }

  static String snapTable(long number) {
    return "_granary.snap_" + number;
  }

  /** Columns with an alias and its dot before each, as a list. */
  public static String list(String prefix, List<String> columns) {
    return columns.stream().map(column -> prefix + column).collect(Collectors.joining(", "));
  }

  public String sameKey(String left, String right) {
    return keyColumns().stream()
        .map(column -> left + "." + column + " = " + right + "." + column)
        .collect(Collectors.joining(" AND "));
  }
}
