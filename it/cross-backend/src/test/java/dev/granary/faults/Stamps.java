package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Tables whose rows, number of rows and columns all follow from one number, their stamp. Any
 * mixture of two writes is so told from a whole one.
 */
final class Stamps {
  static final String ITEM = "item";
  static final String PART = "part";
  static final String OWNER = "owner";
  static final String THING = "thing";
  static final int OWNERS = 100;
  private static final String NOTE = "note";

  private Stamps() {}

  static Table table(String name) {
    Table table =
        Table.of(name)
            .column("number", ColumnType.LONG)
            .column("stamp", ColumnType.LONG)
            .column("text", ColumnType.TEXT)
            .key("number");
    return name.equals(PART)
        ? table.column("item", ColumnType.LONG).references("item", ITEM)
        : table;
  }

  static long size(String table, long stamp) {
    return table.equals(OWNER) ? OWNERS : 600 + stamp % 600;
  }

  static Row row(long number, long stamp) {
    return Row.of(
        "number", number, "stamp", stamp, "text", (number + " of " + stamp + ". ").repeat(4));
  }

  static Stream<Row> rows(String table, long stamp) {
    return LongStream.range(0, size(table, stamp))
        .mapToObj(
            number ->
                table.equals(PART)
                    ? row(number, stamp).with("item", number % OWNERS)
                    : row(number, stamp));
  }

  /** Makes, alters and fills tables in one transaction. */
  static void write(Store store, long stamp, String... tables) {
    store.transaction(
        transaction -> {
          for (String table : tables) {
            Metadata metadata = transaction.metadata();
            if (metadata.find(table).isEmpty()) {
              metadata.create(table(table));
            }
            if (isNoted(metadata.describe(table)) != needsNote(table, stamp)) {
              metadata.alter(
                  table,
                  needsNote(table, stamp)
                      ? Alteration.addColumn(Column.of(NOTE, ColumnType.TEXT))
                      : Alteration.dropColumn(NOTE));
            }
            transaction.replaceAll(table, rows(table, stamp));
          }
        });
  }

  /** The stamp of each table. Fails unless every one is whole. */
  static Map<String, Long> read(Reader reader) {
    return read(reader, Query.all());
  }

  static Map<String, Long> read(Reader reader, Query all) {
    Map<String, Long> stamps = new TreeMap<>();
    for (Table table : reader.tables()) {
      List<Row> rows =
          reader
              .query(table.name(), all.select("number", "stamp", "text").orderBy("number"))
              .rows();
      assertThat(rows).as("the rows of %s", table.name()).isNotEmpty();
      long stamp = rows.get(0).require("stamp", Long.class);
      boolean whole =
          rows.equals(
              LongStream.range(0, size(table.name(), stamp))
                  .mapToObj(number -> row(number, stamp))
                  .toList());
      assertThat(whole)
          .as("the %s rows of %s are all those of stamp %s", rows.size(), table.name(), stamp)
          .isTrue();
      assertThat(isNoted(table))
          .as("the columns of %s fit stamp %s", table.name(), stamp)
          .isEqualTo(needsNote(table.name(), stamp));
      stamps.put(table.name(), stamp);
    }
    return stamps;
  }

  private static boolean needsNote(String table, long stamp) {
    return stamp % 3 == 0 && !table.equals(OWNER) && !table.equals(THING);
  }

  private static boolean isNoted(Table table) {
    return table.shape().columns().contains(NOTE);
  }
}
