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
import java.util.stream.Stream;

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
        Object first = left.get(sort.column());
        Object second = right.get(sort.column());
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

  static boolean matches(Filter filter, Row row) {
    return filter.accept(
        new Filter.Visitor<Boolean>() {
          @Override
          public Boolean compare(Filter.Compare compare) {
            Object cell = row.get(compare.column());
            return cell != null && holds(cell, compare.operator(), compare.value());
          }

          @Override
          public Boolean in(Filter.In in) {
            Object cell = row.get(in.column());
            return cell != null
                && in.values().stream().anyMatch(value -> Cells.compare(cell, value) == 0);
          }

          @Override
          public Boolean isNull(Filter.IsNull isNull) {
            return row.get(isNull.column()) == null;
          }

          @Override
          public Boolean and(Filter.And and) {
            return and.filters().stream().allMatch(part -> part.accept(this));
          }

          @Override
          public Boolean or(Filter.Or or) {
            return or.filters().stream().anyMatch(part -> part.accept(this));
          }

          @Override
          public Boolean not(Filter.Not not) {
            return !not.filter().accept(this);
          }
        });
  }

  private static boolean holds(Object cell, Filter.Operator operator, Object value) {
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
}
