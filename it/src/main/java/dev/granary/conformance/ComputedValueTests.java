package dev.granary.conformance;

import static dev.granary.query.Filter.not;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.LimitExceededException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
import dev.granary.query.JsonPath;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Ignoring case, places in JSON, arithmetic and periods of time. */
abstract class ComputedValueTests extends Topic {
  ComputedValueTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void caseIsIgnoredInEveryScript() {
    fill(TEXT, "ÉCLAIR", "éclat", "Σοφός", "zebra", "Apple", "ǅ_%", "ᲐᲑ", null);
    assertThat(matching(Filter.eqIgnoringCase("value", "ΣΟΦΌΣ"))).containsExactly(2L);
    assertThat(matching(Filter.startsWithIgnoringCase("value", "Écla"))).containsExactly(0L, 1L);
    assertThat(matching(Filter.endsWithIgnoringCase("value", "ბ"))).containsExactly(6L);
    assertThat(matching(Filter.containsIgnoringCase("value", "Ǆ_%"))).containsExactly(5L);
    assertThat(ids("cell", Query.all().orderBy(Sort.asc("value").ignoringCase())))
        .containsExactly(4L, 3L, 0L, 1L, 5L, 2L, 6L, 7L);
    badInput(() -> matching(Filter.eqIgnoringCase("id", "1")), "text");
  }

  @Test
  void aPlaceInJsonComparesOnlyWithItsOwnType() {
    fill(
        JSON,
        Stream.of(
                "{\"a'\\\"?\":[9007199254740993,\"x\"]}",
                "{\"a'\\\"?\":[9007199254740992.0]}",
                "{\"a'\\\"?\":\"x\"}",
                "{\"a'\\\"?\":[null,[\"x\"]]}",
                "7")
            .map(Json::parse)
            .toArray());
    JsonPath first = Filter.json("value", "a'\"?", 0);
    assertThat(matching(first.eq(9_007_199_254_740_992L))).containsExactly(1L);
    assertThat(matching(not(first.gt(decimal("9007199254740992.5")))))
        .containsExactly(1L, 2L, 3L, 4L);
    assertThat(matching(first.eq("x"))).isEmpty();
    assertThat(matching(first.isNull())).containsExactly(2L, 3L, 4L);
    assertThat(matching(Filter.json("value", "a'\"?").contains("x"))).containsExactly(0L);
    assertThat(matching(Filter.json("value").le(7.0))).containsExactly(4L);
    badInput(() -> matching(first.eq(List.of())), "text, number or boolean");
    refused(
        UnsupportedException.class,
        () -> metadata.alter("cell", Alteration.addCheck("typed", first.isNull())),
        "JSON");
  }

  @Test
  void arithmeticIsExact() {
    fill(DECIMAL, decimal("0.10"), decimal("0.20"), decimal("9007199254740993.01"), null);
    Expression product = Expression.of("value").times(Expression.of("id"));
    Expression huge = Expression.of("id").times(Expression.of(Long.MAX_VALUE));
    assertThat(
            store.aggregate(
                "cell",
                Aggregation.total()
                    .sum("sum", product)
                    .max("most", product)
                    .sum("whole", huge.minus(huge).plus(Expression.of(1)))
                    .average("real", Expression.of("id").times(Expression.of(0.5)))))
        .containsExactly(
            Row.of(
                "sum",
                decimal("18014398509481986.22"),
                "most",
                decimal("18014398509481986.02"),
                "whole",
                4,
                "real",
                0.75));
    refused(
        LimitExceededException.class,
        () -> store.aggregate("cell", Aggregation.total().sum("sum", huge)),
        "too large");
    badInput(
        () ->
            store.aggregate(
                "cell", Aggregation.total().sum("sum", product.times(Expression.of(0.5)))),
        "BigDecimal");
  }

  @Test
  void aTimeFallsOnTheDayThatJavaGivesItInAnyZone() {
    List<Instant> times =
        Stream.of(
                "1880-01-01T00:20:00Z",
                "1969-12-31T22:30:00Z",
                "2024-03-31T21:59:59.999999Z",
                "2024-03-31T22:00:00Z",
                "2024-12-31T22:30:00Z",
                "2011-12-30T10:00:00Z",
                "9000-06-30T22:30:00Z",
                "9000-12-31T22:30:00Z")
            .map(Instant::parse)
            .toList();
    fill(TIMESTAMP, times.toArray());
    for (ZoneId zone :
        Stream.of("CET", "+02:00", "Europe/Amsterdam", "Pacific/Apia", "America/Sao_Paulo")
            .map(ZoneId::of)
            .toList()) {
      assertThat(
              store.aggregate(
                  "cell",
                  Aggregation.groupBy("id")
                      .by("day", Expression.day("value", zone))
                      .by("month", Expression.month("value", zone))
                      .by("year", Expression.year("value", zone))))
          .as(zone.getId())
          .allSatisfy(
              row -> {
                LocalDate day =
                    LocalDate.ofInstant(times.get(row.require("id", Long.class).intValue()), zone);
                assertThat(row)
                    .isEqualTo(
                        Row.of(
                            "id",
                            row.get("id"),
                            "day",
                            day,
                            "month",
                            day.withDayOfMonth(1),
                            "year",
                            day.withDayOfYear(1)));
              })
          .hasSameSizeAs(times);
    }
  }

  private List<Long> matching(Filter filter) {
    return ids("cell", where(filter));
  }

  private void fill(ColumnType type, @Nullable Object... values) {
    metadata.create(Table.of("cell").column("id", LONG).column("value", type).key("id"));
    store.insertAll(
        "cell",
        IntStream.range(0, values.length).mapToObj(id -> Row.of("id", id, "value", values[id])));
  }
}
