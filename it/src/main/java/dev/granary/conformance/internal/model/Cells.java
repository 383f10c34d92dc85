package dev.granary.conformance.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What values, orders and filters mean, in the plainest terms. */
final class Cells {
  private Cells() {}

  static int compare(Object left, Object right) {
    if (left instanceof Number) {
      return exact(left).compareTo(exact(right));
    }
    if (left instanceof Boolean flag) {
      return flag.compareTo((Boolean) right);
    }
    if (left instanceof LocalDate date) {
      return date.compareTo((LocalDate) right);
    }
    if (left instanceof Instant time) {
      return time.compareTo((Instant) right);
    }
    // UTF-8 sorts as its code points do.
    return Arrays.compareUnsigned(bytes(left), bytes(right));
  }

  static BigDecimal exact(Object number) {
    return number instanceof Double real ? new BigDecimal(real) : new BigDecimal(number.toString());
  }

  private static byte[] bytes(Object value) {
    return value instanceof byte[] raw ? raw : value.toString().getBytes(UTF_8);
  }

  static Comparator<Row> order(List<Sort> sorts, List<String> tieBreak) {
    List<Sort> all = Stream.concat(sorts.stream(), tieBreak.stream().map(Sort::asc)).toList();
    return (left, right) -> {
      for (Sort sort : all) {
        Object first = fold(left.get(sort.column()), sort.ignoresCase());
        Object second = fold(right.get(sort.column()), sort.ignoresCase());
        int result =
            first == null || second == null
                ? Boolean.compare(first == null, second == null)
                : sort.descending() ? compare(second, first) : compare(first, second);
        if (result != 0) {
          return result;
        }
      }
      return 0;
    };
  }

  /** Whether two rows have equal values, none of them null, in these columns. */
  static boolean joins(Row left, List<String> leftColumns, Row right, List<String> rightColumns) {
    for (int index = 0; index < leftColumns.size(); index++) {
      Object first = left.get(leftColumns.get(index));
      Object second = right.get(rightColumns.get(index));
      if (first == null || second == null || compare(first, second) != 0) {
        return false;
      }
    }
    return true;
  }

  static Row project(Row row, List<String> columns) {
    return Row.Shape.of(columns).row(columns.stream().map(row::get).toArray());
  }

  /** For a filter on the row's own cells. */
  static boolean matches(Filter filter, Row row) {
    return filter.accept(new Matching(row::get, any -> false));
  }

  static boolean holds(Object cell, Filter.Operator operator, Object value) {
    return switch (operator) {
      case EQUAL -> compare(cell, value) == 0;
      case LESS -> compare(cell, value) < 0;
      case LESS_OR_EQUAL -> compare(cell, value) <= 0;
      case GREATER -> compare(cell, value) > 0;
      case GREATER_OR_EQUAL -> compare(cell, value) >= 0;
      case STARTS_WITH -> ((String) cell).startsWith((String) value);
      case ENDS_WITH -> ((String) cell).endsWith((String) value);
      case CONTAINS -> ((String) cell).contains((String) value);
    };
  }

  static @Nullable Object fold(@Nullable Object cell, boolean ignoresCase) {
    return ignoresCase && cell instanceof String text ? text.toLowerCase(Locale.ROOT) : cell;
  }
}
