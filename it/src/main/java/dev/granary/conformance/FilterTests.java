package dev.granary.conformance;

import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.between;
import static dev.granary.query.Filter.contains;
import static dev.granary.query.Filter.endsWith;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.le;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Filter.not;
import static dev.granary.query.Filter.or;
import static dev.granary.query.Filter.startsWith;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.LimitExceededException;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Rule 2: a filter is true or false for every row, nulls included. */
abstract class FilterTests extends Topic {
  FilterTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void aComparisonWithANullCellIsFalseAndItsNegationTrue() {
    load(LONG, 10, 20, null, 30);
    assertMatches(eq("value", 20), 1);
    assertMatches(ne("value", 20), 0, 2, 3);
    assertMatches(lt("value", 20), 0);
    assertMatches(ge("value", 20), 1, 3);
    assertMatches(between("value", 10, 20), 0, 1);
    assertMatches(between("value", 20, 10));
  }

  @Test
  void equalityWithNullTestsForNull() {
    load(TEXT, "", null, "null");
    assertMatches(eq("value", null), 1);
    assertMatches(isNull("value"), 1);
    assertMatches(ne("value", null), 0, 2);
    assertMatches(eq("value", ""), 0);
  }

  @Test
  void aListMatchesNullCellsOnlyIfItHoldsNull() {
    load(LONG, 10, 20, null);
    assertMatches(in("value", List.of(10, 99)), 0);
    assertMatches(in("value", Arrays.asList(10, null)), 0, 2);
    assertMatches(in("value", List.of()));
  }

  @Test
  void treesFollowTwoValuedLogic() {
    load(LONG, 10, 20, null, 30);
    assertMatches(Filter.all(), 0, 1, 2, 3);
    assertMatches(or());
    assertMatches(or(lt("value", 15), eq("id", 2)), 0, 2);
    assertMatches(and(gt("value", 15), or(eq("id", 0), eq("id", 2), eq("id", 3))), 3);
    assertMatches(and(not(or(gt("value", 25), not(ne("value", 10)))), not(or())), 1, 2);
    assertThat(ids("sample", where(gt("value", 10)).and(lt("value", 30)))).containsExactly(1L);
  }

  @Test
  void textMatchingIsCaseSensitive() {
    load(TEXT, "Dune", "dune", "a Dune b", "", null, "é😀É");
    assertMatches(eq("value", "dune"), 1);
    assertMatches(startsWith("value", "Du"), 0);
    assertMatches(endsWith("value", "une"), 0, 1);
    assertMatches(contains("value", "Dune"), 0, 2);
    assertMatches(startsWith("value", "é😀"), 5);
    assertMatches(endsWith("value", "😀É"), 5);
    assertMatches(endsWith("value", "é"));
    assertMatches(endsWith("value", "a long Dune"));
  }

  @Test
  void everyTextHoldsTheEmptyText() {
    load(TEXT, "a", "", null);
    assertMatches(startsWith("value", ""), 0, 1);
    assertMatches(endsWith("value", ""), 0, 1);
    assertMatches(contains("value", ""), 0, 1);
  }

  @Test
  void textMatchingHasNoWildcards() {
    List<String> marks =
        List.of(
            "%", "_", "*", "?", "\\", "[a]", ".", "'", "^", "\uffff", Character.toString(0x10ffff));
    load(
        TEXT,
        Stream.concat(marks.stream(), Stream.of("a")).map(mark -> mark + "a" + mark).toArray());
    for (int index = 0; index < marks.size(); index++) {
      assertMatches(startsWith("value", marks.get(index)), index);
      assertMatches(endsWith("value", marks.get(index)), index);
      assertMatches(contains("value", marks.get(index)), index);
    }
  }

  @Test
  void aTimeFinerThanAMicrosecondComparesExactly() {
    load(TIMESTAMP, Instant.EPOCH, Instant.ofEpochSecond(0, 1000), null);
    Instant middle = Instant.ofEpochSecond(0, 500);
    assertMatches(eq("value", middle));
    assertMatches(in("value", List.of(middle)));
    assertMatches(lt("value", middle), 0);
    assertMatches(le("value", middle), 0);
    assertMatches(gt("value", middle), 1);
    assertMatches(ge("value", middle), 1);
  }

  @Test
  void longAndDeepFiltersWork() {
    load(LONG, 10, 2_500, 50_000, null);
    assertMatches(in("value", LongStream.range(0, 25_000).boxed().toList()), 0, 1);
    assertMatches(or(LongStream.range(0, 2_000).mapToObj(value -> eq("value", value)).toList()), 0);
    assertMatches(
        and(LongStream.range(0, 2_000).mapToObj(value -> gt("value", value)).toList()), 1, 2);
    Filter deep = eq("value", 10);
    for (int level = 0; level < 22; level++) {
      deep = or(eq("id", -1), and(ge("id", 0), deep));
    }
    assertMatches(deep, 0);
  }

  @Test
  void aFilterBeyondTheLimitIsRefused() {
    load(LONG, 10);
    Filter huge = in("value", LongStream.range(0, 100_000).boxed().toList());
    refused(LimitExceededException.class, () -> store.deleteWhere("sample", huge), "sample");
  }

  @Test
  void aFilterThatDoesNotFitTheTableIsRefused() {
    load(LONG, 10);
    badInput(() -> store.count("sample", eq("valeu", 10)), "valeu", "\"value\"");
    badInput(() -> store.deleteWhere("sample", not(isNull("valeu"))), "valeu");
    badInput(() -> store.count("sample", eq("value", "10")), "value");
    badInput(() -> store.count("sample", in("value", List.of(10, 1.5))), "value");
    badInput(() -> store.count("sample", contains("value", "1")), "value");
  }

  private void load(ColumnType type, @Nullable Object... values) {
    metadata.create(Samples.table(type));
    store.insertAll("sample", Samples.rows(Arrays.asList(values)));
  }

  /** The filter matches these rows, and its negation all the others. */
  private void assertMatches(Filter filter, long... expected) {
    List<Long> matching = LongStream.of(expected).boxed().toList();
    List<Long> others = ids("sample").stream().filter(id -> !matching.contains(id)).toList();
    assertThat(ids("sample", where(filter))).as("%.200s", filter).isEqualTo(matching);
    assertThat(ids("sample", where(not(filter)))).as("not %.200s", filter).isEqualTo(others);
    assertThat(store.count("sample", filter))
        .as("count of %.200s", filter)
        .isEqualTo(expected.length);
  }
}
