package dev.granary.conformance;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Aggregation.total;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Filter.le;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Query.where;
import static dev.granary.query.Sort.asc;
import static dev.granary.query.Sort.desc;
import static dev.granary.schema.Alteration.addIndex;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.DOUBLE;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Rule 2: one order on every backend, for sorts, comparisons and cursors. */
abstract class OrderTests extends Topic {
  OrderTests(BackendFixture fixture) {
    super(fixture);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "JSON")
  void valuesSortInTheirTypesOrderWithNullsLastAndTiesByKey(ColumnType type) {
    List<Object> values = Samples.ascending(type);
    metadata.create(Samples.table(type));
    // Keys fall as values rise, so neither key order nor insertion order passes for a sort.
    List<List<Row>> pairs = new ArrayList<>();
    for (int index = 0; index < values.size(); index++) {
      Row row = Row.of("id", -index, "value", values.get(index));
      pairs.add(List.of(row, row.with("id", 1000 - index)));
    }
    List<Row> nulls = List.of(Row.of("id", -500, "value", null), Row.of("id", 500, "value", null));
    List<Row> rising = join(pairs, nulls);
    List<Row> falling = join(Lists.reverse(pairs), nulls);
    store.insertAll("sample", Lists.reverse(rising));

    assertSorted(asc("value"), rising);
    assertSorted(desc("value"), falling);
    metadata.alter("sample", addIndex(Index.on("value")));
    assertSorted(asc("value"), rising);
    assertSorted(desc("value"), falling);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "JSON")
  void comparisonsAndExtremesAgreeWithTheOrder(ColumnType type) {
    List<Object> values = Samples.ascending(type);
    metadata.create(Samples.table(type));
    store.insertAll("sample", Samples.rows(values));
    List<Long> all = ids("sample");
    int size = values.size();
    store.insert("sample", Row.of("id", size));

    for (int at = 0; at < size; at++) {
      Object value = values.get(at);
      assertMatches(eq("value", value), all.subList(at, at + 1));
      assertMatches(in("value", List.of(value, value)), all.subList(at, at + 1));
      assertMatches(lt("value", value), all.subList(0, at));
      assertMatches(le("value", value), all.subList(0, at + 1));
      assertMatches(gt("value", value), all.subList(at + 1, size));
      assertMatches(ge("value", value), all.subList(at, size));
    }
    Aggregation extremes =
        total().min("least", "value").max("most", "value").countDistinct("kinds", "value");
    assertThat(store.aggregate("sample", extremes))
        .containsExactly(
            Row.of("least", values.get(0), "most", values.get(size - 1), "kinds", size));
    List<Row> groups = store.aggregate("sample", groupBy("value").max("id", "id"));
    assertThat(ids(groups)).isEqualTo(ids("sample"));
  }

  @Test
  void equalValuesTieWhateverTheirSpelling() {
    metadata.create(Samples.table(DECIMAL).column("real", DOUBLE));
    Row.Shape shape = Row.Shape.of("id", "value", "real");
    store.insertAll(
        "sample",
        List.of(
            shape.row(1, decimal("1.00"), 0.0),
            shape.row(2, decimal("1"), -0.0),
            shape.row(3, decimal("1.0"), 0.0)));

    for (Sort sort : List.of(asc("value"), desc("value"), asc("real"), desc("real"))) {
      assertSorted(sort, rows("sample"));
    }
    assertMatches(eq("value", decimal("1.000")), List.of(1L, 2L, 3L));
    assertMatches(in("real", List.of(-0.0)), List.of(1L, 2L, 3L));
    assertMatches(lt("real", 0.0), List.of());
  }

  @Test
  void laterSortColumnsBreakTheTiesOfEarlierOnes() {
    Library.load(storage);
    Query query = Query.all().orderBy(desc("author"), desc("title"));
    assertThat(ids("book", query)).containsExactly(4L, 2L, 5L, 1L, 3L);
  }

  @Test
  void rowsComeInTheOrderOfTheKeyNotOfTheColumns() {
    metadata.create(Table.of("pair").column("id", LONG).column("part", TEXT).key("part", "id"));
    Row.Shape shape = Row.Shape.of("id", "part");
    store.insertAll("pair", List.of(shape.row(1, "a"), shape.row(3, "B"), shape.row(2, "B")));
    assertThat(ids("pair")).containsExactly(2L, 3L, 1L);
  }

  @Test
  void jsonHasNoOrder() {
    metadata.create(Samples.table(JSON));
    badInput(() -> store.query("sample", Query.all().orderBy("value")), "value");
    badInput(() -> store.count("sample", eq("value", Json.of(1))), "value");
    badInput(() -> store.aggregate("sample", groupBy("value")), "value");
    badInput(() -> metadata.alter("sample", addIndex(Index.on("value"))), "value");
  }

  private void assertSorted(Sort sort, List<Row> expected) {
    Query query = Query.all().orderBy(sort);
    assertThat(store.query("sample", query).rows()).as("by %s", sort).isEqualTo(expected);
    assertThat(PagingTests.readInPages(store, "sample", query.limit(1)))
        .as("in pages by %s", sort)
        .isEqualTo(expected);
  }

  private void assertMatches(Filter filter, List<Long> expected) {
    assertThat(ids("sample", where(filter))).as("%s", filter).isEqualTo(expected);
  }

  private static List<Row> join(List<List<Row>> groups, List<Row> last) {
    return Stream.concat(groups.stream().flatMap(List::stream), last.stream()).toList();
  }
}
