package dev.granary.temporal.internal.session;

import com.google.common.collect.Lists;
import dev.granary.internal.Names;
import dev.granary.internal.check.Keys;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Key;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Removes rows from their table and from all history, that of dropped tables of the same name too.
 */
public record Erasure(PresentTransaction transaction) {
  /** Returns how many versions they had. */
  public long erase(String table, List<?> keys) {
    SqlConnection connection = transaction.writing();
    Optional<Table> present = transaction.table(table);
    present.ifPresent(transaction::tracked);
    List<TrackedTable> histories =
        Names.isValid(table)
            ? HistoryMapper.MAPPERS.on(connection).everNamed(table).stream()
                .map(HistoryMapper.DefinitionRow::parse)
                .toList()
            : List.of();
    Table definition =
        present.orElseGet(
            () ->
                histories.isEmpty()
                    ? transaction.require(table)
                    : histories.get(histories.size() - 1).definition());
    long versions = 0;
    for (List<Key> part :
        Lists.partition(
            keys.stream()
                .map(
                    key ->
                        Keys.check(definition, present.isPresent() ? key : parsed(definition, key)))
                .toList(),
            1_000)) {
      present.ifPresent(
          found ->
              transaction.delete(
                  Routes.PRIMARY, found, Keys.matchingAny(found.keyColumns(), part)));
      for (TrackedTable tracked : histories) {
        if (keyTypes(tracked.definition()).equals(keyTypes(definition))) {
          versions += Lookups.delete(connection, tracked.history(), tracked.present().key(), part);
          Lookups.delete(connection, tracked.keys(), tracked.present().key(), part);
        }
      }
    }
    return versions;
  }

  /** The key of a dropped table may be given as text, as its types can no longer be looked up. */
  private static Object parsed(Table table, Object given) {
    List<ColumnType> types = keyTypes(table);
    Key key = given instanceof Key whole ? whole : Key.of(given);
    return key.size() != types.size()
        ? key
        : Key.of(
            IntStream.range(0, key.size())
                .mapToObj(
                    index ->
                        key.get(index) instanceof String text
                            ? types.get(index).parse(text)
                            : key.get(index))
                .toArray());
  }

  private static List<ColumnType> keyTypes(Table table) {
    return table.keyColumns().stream().map(name -> table.column(name).type()).toList();
  }
}
