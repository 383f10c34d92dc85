package dev.granary.pick;

import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A property that Java works out from an item's view.
 *
 * @param version raise it when the function changes, so that the table is indexed again
 * @param function takes the item's columns and what it embeds. It must depend on nothing else, and
 *     is called from many threads. An item for which it throws is set aside.
 */
public record Calculation(
    String name, ColumnType type, int version, Function<Row, @Nullable Object> function) {
  /** Version 1 of a calculation. */
  public static Calculation of(
      String name, ColumnType type, Function<Row, @Nullable Object> function) {
    return new Calculation(name, type, 1, function);
  }

  public Calculation version(int next) {
    return new Calculation(name, type, next, function);
  }
}
