package dev.granary.internal.rule;

import com.google.common.collect.BiMap;
import com.google.common.collect.HashBiMap;
import dev.granary.internal.CaseFolding;
import dev.granary.internal.scan.RowFilter;
import dev.granary.schema.Check;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Judges the rows of one write by a table's checks, and by its unique indexes that are not plain.
 */
final class RowRules {
  private final Table table;
  private final Supplier<Stream<Row>> allRows;
  private final List<Index> indexes;

  /**
   * For each index, the values that it has by the key of their row. It is filled when first needed.
   */
  private final Map<Index, BiMap<Key, Key>> taken = new HashMap<>();

  RowRules(Table table, Supplier<Stream<Row>> allRows) {
    this.table = table;
    this.allRows = allRows;
    this.indexes =
        table.indexes().stream().filter(index -> index.unique() && !index.isPlain()).toList();
  }

  void check(Row row) {
    for (Check check : table.checks()) {
      if (!RowFilter.of(table, check.filter()).test(row)) {
        throw Violations.check(table.name(), check.name());
      }
    }
  }

  /** Called after a row has been written. */
  void written(Row row) {
    if (taken.isEmpty()) {
      checkUnique();
    } else {
      enter(row);
    }
  }

  /** Reads all rows, if there is an index to judge them by. */
  void checkUnique() {
    if (!indexes.isEmpty()) {
      try (Stream<Row> rows = allRows.get()) {
        rows.forEach(this::enter);
      }
    }
  }

  private void enter(Row row) {
    for (Index index : indexes) {
      BiMap<Key, Key> values = taken.computeIfAbsent(index, unused -> HashBiMap.create());
      values.remove(table.keyOf(row));
      if (row.hasValues(index.columns()) && RowFilter.of(table, index.filter()).test(row)) {
        Key value =
            Key.of(
                index.columns().stream()
                    .map(
                        column ->
                            index.ignoresCase() && row.get(column) instanceof String text
                                ? CaseFolding.fold(text)
                                : row.get(column))
                    .toArray());
        if (values.containsValue(value)) {
          throw Violations.withValues(Violations.unique(table.name(), index.columns()), row);
        }
        values.put(table.keyOf(row), value);
      }
    }
  }
}
