package dev.granary.internal.query;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.Values;
import dev.granary.query.Expression;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the terms mean, in Java. SQLite calls these as functions. */
public final class TermValues {
  private TermValues() {}

  /** See {@link Term.JsonValue}. */
  public static @Nullable Object at(Json json, List<?> steps, ColumnType type) {
    Object value = find(json, steps);
    return value == null
        ? null
        : type == ColumnType.JSON
            ? Json.of(true)
            : type.javaType().isInstance(value) ? value : null;
  }

  public static boolean contains(Json json, List<?> steps, Json item) {
    Object wanted = Values.identity(requireNonNull(item.value()));
    return find(json, steps) instanceof List<?> items
        && items.stream().anyMatch(each -> each != null && Values.identity(each).equals(wanted));
  }

  /** {@code time} is a date or an instant. */
  public static LocalDate period(Object time, ChronoUnit unit, ZoneId zone) {
    LocalDate day =
        time instanceof Instant instant ? LocalDate.ofInstant(instant, zone) : (LocalDate) time;
    return unit == ChronoUnit.DAYS
        ? day
        : unit == ChronoUnit.MONTHS ? day.withDayOfMonth(1) : day.withDayOfYear(1);
  }

  public static BigDecimal exact(BigDecimal left, Expression.Operator operator, BigDecimal right) {
    return switch (operator) {
      case PLUS -> left.add(right);
      case MINUS -> left.subtract(right);
      case TIMES -> left.multiply(right);
    };
  }

  public static double rounded(double left, Expression.Operator operator, double right) {
    return switch (operator) {
      case PLUS -> left + right;
      case MINUS -> left - right;
      case TIMES -> left * right;
    };
  }

  private static @Nullable Object find(Json json, List<?> steps) {
    Object value = json.value();
    for (Object step : steps) {
      if (step instanceof Number place) {
        value =
            value instanceof List<?> items && place.intValue() < items.size()
                ? items.get(place.intValue())
                : null;
      } else {
        value = value instanceof Map<?, ?> members ? members.get(step) : null;
      }
    }
    return value;
  }
}
