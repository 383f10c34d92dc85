package dev.granary.temporal.internal.table;

import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Lists;
import com.google.common.collect.Range;
import dev.granary.internal.json.StoredObject;
import dev.granary.internal.json.TableJson;
import dev.granary.schema.Column;
import dev.granary.sql.internal.postgres.NativeTypes;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A column of a history table. It is never renamed or removed, so the past keeps its values.
 *
 * @param column as it was last defined
 * @param live whether the primary table has it, and records it
 * @param valid the valid times at which the table had it
 */
public record HistoryColumn(
    int number, Column column, boolean live, ImmutableRangeSet<Instant> valid) {
  static final Range<Instant> ALWAYS = Range.closedOpen(Instant.MIN, Instant.MAX);

  /** Returns the column's name in the history table. */
  public String cell() {
    return "c" + number;
  }

  /** Whether another column is this one again. */
  boolean fits(Column other) {
    return column.name().equals(other.name()) && column.type() == other.type();
  }

  HistoryColumn during(Range<Instant> period, boolean present) {
    ImmutableRangeSet<Instant> part = ImmutableRangeSet.of(period);
    return new HistoryColumn(
        number, column, live, present ? valid.union(part) : valid.difference(part));
  }

  Map<String, Object> toJson() {
    return Map.of(
        "column",
        TableJson.write(column),
        "live",
        live,
        "valid",
        valid.asRanges().stream()
            .flatMap(range -> Stream.of(range.lowerEndpoint(), range.upperEndpoint()))
            .map(Instant::toString)
            .toList());
  }

  static HistoryColumn of(int number, StoredObject json) {
    ImmutableRangeSet.Builder<Instant> valid = ImmutableRangeSet.builder();
    Lists.partition(json.texts("valid"), 2)
        .forEach(
            ends ->
                valid.add(
                    Range.closedOpen(Instant.parse(ends.get(0)), Instant.parse(ends.get(1)))));
    Column column = TableJson.column(json.object("column"));
    // Version 0.1 stored no order.
    return new HistoryColumn(
        number,
        column
            .nativeType()
            .filter(type -> column.nativeOrder().isEmpty())
            .map(type -> column.withNativeOrder(NativeTypes.order(type, null)))
            .orElse(column),
        json.flag("live"),
        valid.build());
  }
}
