package dev.granary.record;

import dev.granary.error.BadInputException;
import dev.granary.schema.ColumnType;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Keeps a class of the application's in a column. Register it with {@link
 * dev.granary.GranaryModule#addConverter}. It then serves the components of records, and the keys
 * and filter values of their views. Rows are compared and sorted by their cells, so it should keep
 * the order of its class.
 */
public final class Converter<T> {
  private final Class<T> type;
  private final ColumnType columnType;
  private final Function<T, ?> toCell;
  private final Function<Object, T> fromCell;

  private Converter(
      Class<T> type, ColumnType columnType, Function<T, ?> toCell, Function<Object, T> fromCell) {
    this.type = type;
    this.columnType = columnType;
    this.toCell = toCell;
    this.fromCell = fromCell;
  }

  /**
   * For example {@code Converter.of(Year.class, Long.class, year -> (long) year.getValue(), number
   * -> Year.of(number.intValue()))}. Neither function is given null.
   *
   * @param cell the {@linkplain ColumnType#javaType Java class} of a column type
   */
  public static <T, C> Converter<T> of(
      Class<T> type, Class<C> cell, Function<T, C> toCell, Function<C, T> fromCell) {
    ColumnType columnType =
        Stream.of(ColumnType.values())
            .filter(candidate -> candidate.javaType() == cell)
            .findFirst()
            .orElseThrow(
                () ->
                    new BadInputException(
                        "No column holds a "
                            + cell.getSimpleName()
                            + ". Convert to String, Long or the class of another ColumnType."));
    return new Converter<>(type, columnType, toCell, stored -> fromCell.apply(cell.cast(stored)));
  }

  public Class<T> type() {
    return type;
  }

  public ColumnType columnType() {
    return columnType;
  }

  public Object toCell(Object value) {
    return Objects.requireNonNull(toCell.apply(type.cast(value)));
  }

  public T fromCell(Object cell) {
    return fromCell.apply(cell);
  }
}
