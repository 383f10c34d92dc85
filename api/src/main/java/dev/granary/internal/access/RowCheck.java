package dev.granary.internal.access;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Utf8;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Keys;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.value.Increment;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Checks the rows of one write, and puts their columns in the table's order. For one thread. */
public final class RowCheck {
  private static final int FIXED_KEY_PART_BYTES = 16;

  private final Table table;
  private final boolean wholeRows;
  private final @Nullable Column generatedKey;
  private @Nullable Plan plan;

  /** With {@code wholeRows}, columns that a row leaves out are set to null unless generated. */
  public RowCheck(Table table, boolean wholeRows) {
    this.table = table;
    this.wholeRows = wholeRows;
    List<String> key = Keys.columns(table);
    Column first = table.column(key.get(0));
    this.generatedKey =
        key.size() == 1 && (first.isGenerated() || first.filler() == Column.Filler.TRIGGER)
            ? first
            : null;
  }

  /**
   * Checks the changes of an update, and takes out key columns that repeat the row's own key and
   * columns that the database fills.
   */
  public static Row changes(Table table, Row changes, @Nullable Key key) {
    return changes(table, changes, key, false);
  }

  /** As {@link #changes(Table, Row, Key)}; {@code increments} says whether those are allowed. */
  static Row changes(Table table, Row changes, @Nullable Key key, boolean increments) {
    List<String> keyColumns = Keys.columns(table);
    Map<String, @Nullable Object> checked = new LinkedHashMap<>();
    Column ignored = null;
    for (String name : changes.columns()) {
      Column column = table.column(name);
      Object given = changes.get(name);
      int part = keyColumns.indexOf(name);
      if (part < 0 && !column.filler().allowsUpdates()) {
        ignored = column;
        continue;
      }
      if (increments && part < 0 && given instanceof Increment increment) {
        if (!(Cells.check(table, column, increment.amount()) instanceof Number amount)) {
          throw new BadInputException(
              Cells.place(table, column) + "Only a number can be incremented.");
        }
        checked.put(name, new Increment(amount));
        continue;
      }
      Object value = given == null ? null : Cells.check(table, column, given);
      if (part < 0) {
        checked.put(name, value);
      } else if (key == null || value == null || column.type().compare(value, key.get(part)) != 0) {
        throw new BadInputException(
            Cells.place(table, column) + "A key cannot change. Delete the row and insert it anew.");
      }
    }
    if (ignored != null && changes.columns().size() == 1) {
      throw new BadInputException(
          Cells.place(table, ignored) + "The database fills it, so it cannot be set.");
    }
    for (Column column : table.columns()) {
      if (column.isRequired()
          && checked.containsKey(column.name())
          && checked.get(column.name()) == null) {
        throw Violations.required(table.name(), column.name());
      }
    }
    return Row.from(checked);
  }

  /** Whether the row has its key but leaves out a required column, so that it can only update. */
  public boolean canOnlyUpdate(Row row) {
    return !wholeRows && plan(row).missing != null && hasKey(row);
  }

  /**
   * Whether the row has its key, and leaves out a column that a check reads. An engine judges an
   * upsert by the row that it would insert, even where it then updates.
   */
  boolean hidesFromCheck(Row row) {
    return plan(row).lacksCheckedColumn && hasKey(row);
  }

  /** Whether such a row can be inserted after all, as a trigger may supply all that it lacks. */
  public boolean mayBeCompleted(Row row) {
    return table.columns().stream()
        .allMatch(
            column ->
                row.has(column.name())
                    || !column.isRequired()
                    || column.isGenerated()
                    || column.filler() == Column.Filler.TRIGGER);
  }

  /** The error for such a row if there is nothing to update. */
  public RuntimeException incomplete(Row row) {
    return Violations.required(table.name(), String.valueOf(plan(row).missing));
  }

  public Row check(Row row) {
    Plan current = plan(row);
    @Nullable Object[] values = new Object[current.columns.length];
    for (int index = 0; index < values.length; index++) {
      int source = current.sources[index];
      Object value = source < 0 ? null : row.get(source);
      if (value != null) {
        values[index] = Cells.check(table, current.columns[index], value);
      }
    }
    for (int index = 0; index < values.length; index++) {
      Column column = current.columns[index];
      if (values[index] == null
          && column.isRequired()
          && index != current.generatedAt
          && column.filler() != Column.Filler.TRIGGER) {
        throw Violations.required(table.name(), column.name());
      }
    }
    checkKeySize(current, values);
    int at = current.generatedAt;
    if (at < 0 || values[at] != null) {
      return current.shape.row(values);
    }
    if (current.columns[at].type() == ColumnType.UUID
        && current.columns[at].filler() == Column.Filler.NONE) {
      values[at] = UUID.randomUUID();
      return current.shape.row(values);
    }
    @Nullable Object[] rest = new Object[values.length - 1];
    System.arraycopy(values, 0, rest, 0, at);
    System.arraycopy(values, at + 1, rest, at, rest.length - at);
    return current.shapeWithoutKey.row(rest);
  }

  private boolean hasKey(Row row) {
    return table.keyColumns().stream().allMatch(name -> row.has(name) && row.get(name) != null);
  }

  private void checkKeySize(Plan current, @Nullable Object[] values) {
    long bytes = 0;
    for (int index : current.keyAt) {
      Object value = values[index];
      if (value instanceof String text) {
        bytes += Utf8.encodedLength(text);
      } else if (value instanceof byte[] raw) {
        bytes += raw.length;
      } else {
        bytes += value instanceof BigDecimal number ? number.precision() : FIXED_KEY_PART_BYTES;
      }
    }
    if (bytes > Limits.KEY_BYTES) {
      throw new LimitExceededException(
          "A key of table %s (%s) has more than %s bytes. Use a shorter key."
              .formatted(quote(table.name()), quote(table.keyColumns()), Limits.KEY_BYTES));
    }
  }

  private Plan plan(Row row) {
    Plan current = plan;
    if (current == null || !current.input.equals(row.shape())) {
      current = new Plan(row.shape());
      plan = current;
    }
    return current;
  }

  /** Where each column's value comes from, worked out once for all rows of a shape. */
  private final class Plan {
    final Row.Shape input;
    final Column[] columns;
    final int[] sources;
    final int[] keyAt;
    final int generatedAt;
    final Row.Shape shape;
    final Row.Shape shapeWithoutKey;
    final @Nullable String missing;
    final boolean lacksCheckedColumn;

    Plan(Row.Shape input) {
      this.input = input;
      input.columns().forEach(table::column);
      List<Column> kept = new ArrayList<>();
      String firstMissing = null;
      for (Column column : table.columns()) {
        boolean given = input.indexOf(column.name()) >= 0;
        boolean needed = !column.isGenerated() && (wholeRows || column.isRequired());
        if ((given || needed || column.equals(generatedKey))
            && column.filler() != Column.Filler.FORMULA) {
          kept.add(column);
        }
        if (!given && needed && firstMissing == null) {
          firstMissing = column.name();
        }
      }
      missing = firstMissing;
      columns = kept.toArray(Column[]::new);
      List<String> names = kept.stream().map(Column::name).toList();
      lacksCheckedColumn =
          table.checks().stream().anyMatch(check -> !names.containsAll(check.columns()));
      sources = names.stream().mapToInt(input::indexOf).toArray();
      shape = names.size() == table.columns().size() ? table.shape() : Row.Shape.of(names);
      keyAt = table.keyColumns().stream().mapToInt(shape::indexOf).filter(at -> at >= 0).toArray();
      String generated = generatedKey == null ? null : generatedKey.name();
      generatedAt = generated == null ? -1 : shape.indexOf(generated);
      shapeWithoutKey =
          generated == null
              ? shape
              : Row.Shape.of(names.stream().filter(name -> !name.equals(generated)).toList());
    }
  }
}
