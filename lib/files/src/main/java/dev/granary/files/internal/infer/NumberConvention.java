package dev.granary.files.internal.infer;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a column or a whole file is known to write numbers.
 *
 * @param groups whether the other mark was seen between thousands
 * @param shown whether a cell proves the mark, which is otherwise just the usual one
 */
public record NumberConvention(@Nullable DecimalMark mark, boolean groups, boolean shown) {
  public static final NumberConvention UNKNOWN = new NumberConvention(null, false, false);

  /** Unless the file has semicolons, the point is its mark until a column shows a comma. */
  public static NumberConvention ofFile(List<NumberConvention> columns, boolean semicolons) {
    boolean point = columns.stream().anyMatch(column -> column.mark == DecimalMark.POINT);
    boolean comma = columns.stream().anyMatch(column -> column.mark == DecimalMark.COMMA);
    if (semicolons ? point == comma : comma) {
      return UNKNOWN;
    }
    return new NumberConvention(
        comma ? DecimalMark.COMMA : DecimalMark.POINT,
        columns.stream().anyMatch(NumberConvention::groups),
        point || comma);
  }
}
