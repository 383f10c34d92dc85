package dev.granary.conformance;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Aggregation.total;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Sort.asc;
import static dev.granary.query.Sort.desc;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.DOUBLE;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.LimitExceededException;
import dev.granary.query.Aggregation;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Counts, groups and aggregates. */
abstract class AggregateTests extends Topic {
  AggregateTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void groupsComeInAscendingOrderWithNullsAsTheLastGroup() {
    Library.load(storage);
    Aggregation figures =
        groupBy("author")
            .count("books")
            .count("numbered", "isbn")
            .min("first", "title")
            .sum("ids", "id");
    Row.Shape shape = Row.Shape.of("author", "books", "numbered", "first", "ids");
    List<Row> groups = store.aggregate("book", figures);

    assertThat(groups)
        .containsExactly(
            shape.row(1, 2, 1, "Dune", 6),
            shape.row(2, 2, 2, "Emma", 6),
            shape.row(null, 1, 0, "Beowulf", 3));
    assertThat(groups.get(0).shape()).isEqualTo(shape);
    assertThat(drain(store.stream("book", figures))).isEqualTo(groups);
  }

  @Test
  void groupsCanBeFilteredSortedAndLimited() {
    Library.load(storage);
    Aggregation books = groupBy("author").where(ne("id", 1)).count("books");
    assertThat(store.aggregate("book", books.orderBy(desc("books")).limit(2)))
        .containsExactly(Row.of("author", 2, "books", 2), Row.of("author", 1, "books", 1));
    assertThat(store.aggregate("book", books.limit(1)))
        .containsExactly(Row.of("author", 1, "books", 1));
    assertThat(store.aggregate("book", groupBy("author").orderBy(desc("author"))))
        .containsExactly(Row.of("author", 2), Row.of("author", 1), Row.of("author", null));
  }

  @Test
  void overNoValuesCountsAreZeroAndTheRestNull() {
    Aggregation figures =
        total()
            .count("n", "value")
            .countDistinct("kinds", "value")
            .sum("sum", "value")
            .average("mean", "value")
            .min("min", "value")
            .max("max", "value");
    Row nothing =
        Row.Shape.of("n", "kinds", "sum", "mean", "min", "max").row(0, 0, null, null, null, null);
    for (ColumnType type : List.of(LONG, DOUBLE, DECIMAL)) {
      metadata.create(Samples.table(type));
      assertThat(store.aggregate("sample", figures)).containsExactly(nothing);
      assertThat(store.aggregate("sample", groupBy("value").count("n"))).isEmpty();
      store.insert("sample", Row.of("id", 1));
      assertThat(store.aggregate("sample", figures)).containsExactly(nothing);
      metadata.drop("sample");
    }
  }

  @Test
  void decimalSumsAreExactAndKeepTheLargestScale() {
    load(DECIMAL, decimal("0.1"), decimal("0.200"), null, decimal("90071992547409930000"));
    assertThat(store.aggregate("sample", total().sum("sum", "value").average("mean", "value")))
        .containsExactly(
            Row.of(
                "sum",
                decimal("90071992547409930000.300"),
                "mean",
                decimal("30023997515803310000.100")));
  }

  @Test
  void aSumOfLongsIsExactIfItsResultIsALong() {
    load(LONG, Long.MAX_VALUE, Long.MAX_VALUE, -Long.MAX_VALUE, -1);
    Aggregation sum = total().sum("sum", "value");
    assertThat(store.aggregate("sample", sum)).containsExactly(Row.of("sum", Long.MAX_VALUE - 1));
    refused(
        LimitExceededException.class,
        () -> store.aggregate("sample", sum.where(lt("id", 2))),
        "value");
    assertThat(store.aggregate("sample", total().where(lt("id", 2)).average("mean", "value")))
        .containsExactly(Row.of("mean", BigDecimal.valueOf(Long.MAX_VALUE)));
  }

  @Test
  void anAverageOfLongsIsADecimalOf34Digits() {
    load(LONG, 1, 0, 0, null);
    assertThat(store.aggregate("sample", total().average("mean", "value")))
        .containsExactly(Row.of("mean", decimal("0." + "3".repeat(34))));
  }

  @Test
  void doublesAddUpAsDoublesUntilTheyOverflow() {
    load(DOUBLE, 0.5, 2.0, null, Double.MAX_VALUE, Double.MAX_VALUE);
    Aggregation figures = total().sum("sum", "value").average("mean", "value");
    assertThat(store.aggregate("sample", figures.where(lt("id", 3))))
        .containsExactly(Row.of("sum", 2.5, "mean", 1.25));
    refused(LimitExceededException.class, () -> store.aggregate("sample", figures));
  }

  @Test
  void equalValuesFormOneGroupWhateverTheirSpelling() {
    metadata.create(Samples.table(DECIMAL).column("real", DOUBLE));
    store.insert("sample", Row.of("id", 1, "value", decimal("1.0"), "real", 0.0));
    store.insert("sample", Row.of("id", 2, "value", decimal("1.00"), "real", -0.0));
    assertThat(store.aggregate("sample", groupBy("value", "real").count("n")))
        .map(group -> group.require("n", Long.class))
        .containsExactly(2L);
    assertThat(
            store.aggregate(
                "sample", total().countDistinct("a", "value").countDistinct("b", "real")))
        .containsExactly(Row.of("a", 1, "b", 1));
  }

  @Test
  void aMalformedAggregationIsRefused() {
    load(TEXT, "a");
    badInput(() -> store.aggregate("sample", total()));
    badInput(() -> store.aggregate("sample", total().sum("sum", "value")), "value");
    badInput(() -> store.aggregate("sample", groupBy("valeu")), "valeu");
    badInput(() -> store.aggregate("sample", groupBy("value").count("value")), "value");
    badInput(() -> store.aggregate("sample", groupBy("value").orderBy(asc("id"))), "id");
  }

  private void load(ColumnType type, @Nullable Object... values) {
    metadata.create(Samples.table(type));
    store.insertAll("sample", Samples.rows(Arrays.asList(values)));
  }
}
