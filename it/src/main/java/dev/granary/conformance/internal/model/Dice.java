package dev.granary.conformance.internal.model;

import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.not;
import static dev.granary.query.Filter.or;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.TEXT;

import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Seeded choices. Values come from small pools, so that keys clash and references meet. */
final class Dice {
  private final Random random;

  Dice(long seed) {
    // Neighbouring seeds would otherwise start with the same choices.
    this.random = new Random(new SplittableRandom(seed).nextLong());
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  boolean chance(int percent) {
    return below(100) < percent;
  }

  <T> T oneOf(List<T> items) {
    return items.get(below(items.size()));
  }

  /** From {@code least} to {@code most} different items, as far as there are any. */
  <T> List<T> someOf(List<T> items, int least, int most) {
    List<T> shuffled = new ArrayList<>(items);
    Collections.shuffle(shuffled, random);
    return List.copyOf(
        shuffled.subList(0, Math.min(items.size(), least + below(most - least + 1))));
  }

  <T> List<T> upTo(int most, Supplier<T> item) {
    return Stream.generate(item).limit(below(most + 1)).toList();
  }

  /** The names of the columns that have an order. */
  static List<String> ordered(Table table) {
    return table.columns().stream()
        .filter(column -> column.type() != JSON)
        .map(Column::name)
        .toList();
  }

  Object value(ColumnType type) {
    return switch (type) {
      case TEXT ->
          oneOf(
              List.of(
                  "", "a", "A", "ab", "b", "ba", "a%", "a ", "'", "10", "9", "é", "É", "\uffff",
                  "😀"));
      case LONG ->
          chance(4) ? oneOf(List.of(Long.MIN_VALUE, Long.MAX_VALUE)) : Long.valueOf(below(16) - 3L);
      // Quarters add up exactly, in any order.
      case DOUBLE -> chance(10) ? -0.0 : (below(17) - 8) / 4.0;
      case DECIMAL ->
          new BigDecimal(
              oneOf(
                  List.of(
                      "-10",
                      "-2.5",
                      "0",
                      "0.00",
                      "0.1",
                      "1",
                      "1.0",
                      "1.00",
                      "9",
                      "10",
                      "9007199254740993.01")));
      case BOOLEAN -> chance(50);
      case DATE -> LocalDate.EPOCH.plusDays(100_000L * (below(12) - 6));
      case TIMESTAMP -> Instant.ofEpochSecond(below(4) - 2L, oneOf(List.of(0, 1_000, 100_000_000)));
      case UUID -> new UUID(below(4) - 2L, below(4) - 2L);
      case BYTES ->
          HexFormat.of()
              .parseHex(oneOf(List.of("", "00", "0000", "01", "61", "7f", "80", "ff", "ff00")));
      case JSON ->
          Json.parse(
              oneOf(
                  List.of(
                      "null",
                      "1.5",
                      "\"a\"",
                      "[]",
                      "{\"a\":[null]}",
                      "[1.50,\"a\",[10]]",
                      "{\"a\":{\"a\":true}}",
                      "{\"a\":[\"b\",10]}")));
    };
  }

  /** A value in one spelling, as the API leaves open which spelling of a key a put keeps. */
  Object keyValue(ColumnType type) {
    return respell(value(type));
  }

  static Object respell(Object value) {
    if (value instanceof BigDecimal number) {
      return new BigDecimal(number.stripTrailingZeros().toPlainString());
    }
    return value instanceof Double number ? (Object) (number + 0.0) : value;
  }

  Filter filter(Table table) {
    return chance(15) ? Filter.all() : filter(table, 2);
  }

  private Filter filter(Table table, int depth) {
    if (depth > 0 && chance(50)) {
      Supplier<Filter> part = () -> filter(table, depth - 1);
      return switch (below(3)) {
        case 0 -> and(upTo(2, part));
        case 1 -> or(upTo(3, part));
        default -> not(part.get());
      };
    }
    Column column = oneOf(table.columns());
    if (column.type() == JSON || chance(15)) {
      return isNull(column.name());
    }
    if (chance(20)) {
      return in(column.name(), upTo(4, () -> value(column.type())));
    }
    List<Filter.Operator> operators = List.of(Filter.Operator.values());
    int usable =
        column.type() == TEXT ? operators.size() : operators.indexOf(Filter.Operator.STARTS_WITH);
    return new Filter.Compare(column.name(), operators.get(below(usable)), value(column.type()));
  }

  Sort[] sorts(List<String> columns) {
    return someOf(columns, 0, 3).stream()
        .map(column -> new Sort(column, chance(50)))
        .toArray(Sort[]::new);
  }

  /** The key columns of a row, which is one that exists at least this often. */
  Row key(Sheet sheet, int percentExisting) {
    if (!sheet.rows().isEmpty() && chance(percentExisting)) {
      return sheet.keyOf(oneOf(sheet.rows()));
    }
    List<String> columns = sheet.table().keyColumns();
    return Row.Shape.of(columns)
        .row(
            columns.stream()
                .map(column -> keyValue(sheet.table().column(column).type()))
                .toArray());
  }
}
