package dev.granary.files.internal.load;

import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a load would do, as a row for each column. */
final class Preview {
  static final Row.Shape SHAPE =
      Row.Shape.of("table", "rows", "action", "column", "type", "key", "change");

  private Preview() {}

  static List<Row> of(Load load, Target target, ImportOptions.Mode mode) {
    Plan plan = load.plan();
    Table after = plan.table();
    Table before = target.find(after.name()).orElse(Table.of(after.name()));
    List<Column> columns = new ArrayList<>(after.columns());
    before.columns().stream().filter(old -> !after.hasColumn(old.name())).forEach(columns::add);
    return columns.stream()
        .map(
            column ->
                SHAPE.row(
                    after.name(),
                    load.rows(),
                    plan.action(mode),
                    column.name(),
                    column.type().toString(),
                    after.keyColumns().contains(column.name()),
                    change(column, before, after)))
        .toList();
  }

  private static @Nullable String change(Column column, Table before, Table after) {
    if (!before.hasColumn(column.name())) {
      return "add";
    }
    if (!after.hasColumn(column.name())) {
      return "drop";
    }
    Column old = before.column(column.name());
    return old.type() == column.type() ? null : "from " + old.type();
  }
}
