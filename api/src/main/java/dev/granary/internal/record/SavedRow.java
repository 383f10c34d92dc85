package dev.granary.internal.record;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.granary.error.ConflictException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Keys;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One record of an aggregate that is being saved, and its row. */
final class SavedRow {
  final Object given;
  final RecordType<?> type;
  final Table table;
  final @Nullable SavedRow owner;

  /** The records of each list that is saved, in their given order. */
  final Map<String, List<SavedRow>> lists = new HashMap<>();

  /** What is to be written. It lacks a key that is to be generated. */
  Row cells;

  /** Null for a new record. */
  @Nullable Row before;

  @Nullable Row after;

  /** Whether it came without a key, and was found by other columns. */
  boolean neverRead;

  boolean written;
  boolean childrenChanged;

  /** {@code inherited} has the values by which it refers to its owner. */
  SavedRow(
      Object given,
      RecordType<?> type,
      Table table,
      @Nullable SavedRow owner,
      Map<String, @Nullable Object> inherited) {
    this.given = given;
    this.type = type;
    this.table = table;
    this.owner = owner;
    Map<String, @Nullable Object> all = new LinkedHashMap<>(type.toRow(given).asMap());
    all.putAll(inherited);
    all.replaceAll(
        (column, value) -> value == null ? null : Cells.check(table, table.column(column), value));
    generatedKey(table)
        .filter(key -> !inherited.containsKey(key) && isUnset(all.get(key)))
        .ifPresent(all::remove);
    all.keySet().removeIf(column -> table.column(column).filler() == Column.Filler.FORMULA);
    this.cells = Row.from(all);
  }

  static Optional<String> generatedKey(Table table) {
    List<String> key = Keys.columns(table);
    Column first = table.column(key.get(0));
    return key.size() == 1 && (first.isGenerated() || first.filler() == Column.Filler.TRIGGER)
        ? Optional.of(first.name())
        : Optional.empty();
  }

  static boolean isUnset(@Nullable Object cell) {
    return cell == null || cell.equals(0L);
  }

  Optional<Key> key() {
    return table.keyColumns().stream().allMatch(cells::has)
        ? Optional.ofNullable(Keys.values(cells, table.keyColumns()))
        : Optional.empty();
  }

  void setKey(Key key) {
    for (int part = 0; part < key.size(); part++) {
      cells = cells.with(table.keyColumns().get(part), key.get(part));
    }
  }

  /** Takes the stored row, if there is one, and refuses a record that is not of its version. */
  void match(@Nullable Row stored) {
    before = stored;
    after = stored;
    type.version()
        .filter(
            version ->
                number(cells.get(version)) != (stored == null ? 0 : number(stored.get(version))))
        .ifPresent(
            version -> {
              throw stale(table.name());
            });
  }

  static ConflictException stale(String table) {
    return ConflictException.stale(
        "A row of table %s has been changed or deleted since this record was read. Read it again."
            .formatted(Names.quote(table)));
  }

  boolean differs() {
    Row stored = before;
    return stored == null
        || cells.columns().stream()
            .anyMatch(
                column ->
                    table.column(column).filler().allowsUpdates()
                        && !Objects.deepEquals(cells.get(column), stored.get(column)));
  }

  /**
   * The row to write, with the next version. A new one leaves out the nulls for which there is a
   * default.
   */
  Row next() {
    Row row =
        type.version()
            .map(version -> cells.with(version, number(cells.get(version)) + 1))
            .orElse(cells);
    return before != null
        ? row
        : Row.from(
            Maps.filterEntries(
                row.asMap(),
                cell -> cell.getValue() != null || !table.column(cell.getKey()).isGenerated()));
  }

  /** Notes that this record, or something below it, was written. */
  void markOwners() {
    for (SavedRow above = owner; above != null; above = above.owner) {
      above.childrenChanged = true;
    }
  }

  /** The record as it is stored now. Its other links stay as they were given. */
  Object result() {
    Map<String, Object> links = new HashMap<>();
    type.linked(given)
        .forEach(
            (name, held) -> {
              if (held != null) {
                links.put(name, held);
              }
            });
    lists.forEach((name, rows) -> links.put(name, rows.stream().map(SavedRow::result).toList()));
    return type.fromRow(requireNonNull(after), links);
  }

  static long number(@Nullable Object version) {
    return version instanceof Number number ? number.longValue() : 0;
  }
}
