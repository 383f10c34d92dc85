package dev.granary.internal.scan;

import dev.granary.internal.CaseFolding;
import dev.granary.internal.Text;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Compares rows as a backend sorts them. */
public final class RowOrder {
  private RowOrder() {}

  public static Comparator<Row> of(List<Sort> sorts, Function<String, ColumnType> types) {
    Comparator<Row> result = (unusedLeft, unusedRight) -> 0;
    for (Sort sort : sorts) {
      ColumnType type = types.apply(sort.column());
      Comparator<Object> values =
          sort.ignoresCase()
              ? Comparator.comparing(text -> CaseFolding.fold((String) text), Text::compare)
              : (left, right) -> compare(type, left, right);
      Comparator<@Nullable Object> cells =
          Comparator.nullsLast(sort.descending() ? values.reversed() : values);
      result =
          result.thenComparing(
              (left, right) -> cells.compare(left.get(sort.column()), right.get(sort.column())));
    }
    return result;
  }

  /**
   * Text in place of another type is a value beyond that type's range, such as NaN or -infinity.
   */
  private static int compare(ColumnType type, Object left, Object right) {
    if (type == ColumnType.TEXT || !(left instanceof String || right instanceof String)) {
      return type.compare(left, right);
    }
    int order = Integer.compare(beyond(left), beyond(right));
    return order != 0 ? order : left.toString().compareTo(right.toString());
  }

  private static int beyond(Object value) {
    if (!(value instanceof String text)) {
      return 0;
    }
    return text.startsWith("-") || text.endsWith("BC") ? -1 : 1;
  }
}
