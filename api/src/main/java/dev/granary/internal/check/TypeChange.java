package dev.granary.internal.check;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.google.common.base.Utf8;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** What a change of type makes of a column's values and rules. It is the same on every backend. */
public final class TypeChange {
  private static final Set<ColumnType> NUMBERS =
      EnumSet.of(ColumnType.LONG, ColumnType.DOUBLE, ColumnType.DECIMAL);

  /** A number whose spelling says nothing more than its value, as that of 007 does. */
  private static final Pattern NUMBER =
      Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?([eE][-+]?[0-9]+)?");

  private TypeChange() {}

  /**
   * The definition after the change, with the column's default and the values of its rules
   * converted.
   */
  public static Table redefine(Table table, String name, ColumnType type) {
    Column before = table.column(name);
    UnaryOperator<Filter> rule =
        filter ->
            RuleFilters.converted(
                filter,
                name,
                value -> {
                  if (before.type() != type && !NUMBERS.containsAll(List.of(before.type(), type))) {
                    throw new BadInputException("It would compare its values in another way.");
                  }
                  return convert(before.type(), type, value);
                });
    try {
      Column after =
          before
              .defaultValue()
              .map(
                  value ->
                      before
                          .withType(type)
                          .withDefault(
                              value
                                  .constant()
                                  .map(constant -> convert(before.type(), type, constant))
                                  .orElse(value)))
              .orElse(before.withType(type));
      return table
          .changeColumn(name, unused -> after)
          .withIndexes(
              table.indexes().stream()
                  .map(index -> index.where(rule.apply(index.filter())))
                  .toList())
          .withChecks(
              table.checks().stream()
                  .map(check -> new Check(check.name(), rule.apply(check.filter())))
                  .toList());
    } catch (BadInputException misfit) {
      throw new BadInputException(
          Cells.place(table, before)
              + "Its default, or a check or partial index on it, does not fit %s. Drop that first."
                  .formatted(type),
          misfit);
    }
  }

  public static boolean isLossless(ColumnType from, ColumnType to, Object value) {
    try {
      convert(from, to, value);
      return true;
    } catch (BadInputException lossy) {
      return false;
    }
  }

  /** A value in another type. One that would lose something is bad input. */
  public static Object convert(ColumnType from, ColumnType to, Object value) {
    if (from == to) {
      return value;
    }
    if (from == ColumnType.BOOLEAN && NUMBERS.contains(to)) {
      return to.parse((Boolean) value ? "1" : "0");
    }
    try {
      return Cells.as(to, parse(to, text(from, value)));
    } catch (LimitExceededException large) {
      throw lossy();
    }
  }

  private static String text(ColumnType type, Object value) {
    if (value instanceof Double number) {
      // Java 17's own spelling is not always the shortest.
      return number.equals(-0.0) ? "-0" : shortest(number).toPlainString();
    }
    if (value instanceof byte[] bytes) {
      require(Utf8.isWellFormed(bytes));
      return new String(bytes, UTF_8);
    }
    return type.format(value);
  }

  private static Object parse(ColumnType type, String text) {
    return switch (type) {
      case TEXT, UUID, JSON, TIMESTAMP -> type.parse(text);
      case BYTES -> text.getBytes(UTF_8);
      case LONG, DECIMAL -> number(text);
      case DOUBLE -> {
        Double nearest = (Double) type.parse(text);
        require(shortest(nearest).compareTo(number(text)) == 0);
        yield nearest;
      }
      case BOOLEAN -> text.matches("[01](\\.0+)?") ? text.startsWith("1") : type.parse(text);
      case DATE -> {
        OffsetDateTime time = ((Instant) ColumnType.TIMESTAMP.parse(text)).atOffset(ZoneOffset.UTC);
        require(time.toLocalTime().equals(LocalTime.MIDNIGHT));
        yield time.toLocalDate();
      }
    };
  }

  private static BigDecimal number(String text) {
    require(NUMBER.matcher(text).matches());
    return (BigDecimal) ColumnType.DECIMAL.parse(text);
  }

  private static BigDecimal shortest(double number) {
    return new BigDecimal(NumberOutput.toString(number, true)).stripTrailingZeros();
  }

  private static void require(boolean lossless) {
    if (!lossless) {
      throw lossy();
    }
  }

  private static BadInputException lossy() {
    return new BadInputException("The value would lose something.");
  }
}
