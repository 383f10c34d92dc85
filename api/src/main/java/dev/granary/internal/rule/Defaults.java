package dev.granary.internal.rule;

import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gives new rows their defaults. */
public final class Defaults {
  private Defaults() {}

  /** The columns with a default that rows of a shape leave out. */
  public static List<String> lacking(Table table, Row.Shape shape) {
    return shape.columns().size() == table.columns().size()
        ? List.of()
        : table.columns().stream()
            .filter(column -> column.defaultValue().isPresent() && shape.indexOf(column.name()) < 0)
            .map(Column::name)
            .toList();
  }

  /** A checked row with the defaults that it lacks, and its columns still in the table's order. */
  public static Row fill(Table table, Row row) {
    if (lacking(table, row.shape()).isEmpty()) {
      return row;
    }
    Map<String, @Nullable Object> cells = new LinkedHashMap<>();
    for (Column column : table.columns()) {
      if (row.has(column.name())) {
        cells.put(column.name(), row.get(column.name()));
      } else {
        column
            .defaultValue()
            .ifPresent(value -> cells.put(column.name(), value.next(column.type())));
      }
    }
    return Row.from(cells);
  }
}
