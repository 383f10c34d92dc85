package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random writes, late data and corrections agree with a brute-force model at every pair of times.
 */
class RandomHistoryTest extends TemporalTest {
  private static final int TRANSACTIONS = 36;

  private final DayByDay model = new DayByDay();
  private final List<String> steps = new ArrayList<>();
  private Random random;
  private int today;

  static LongStream seeds() {
    return LongStream.rangeClosed(1, Long.getLong("granary.model.runs", 4));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void everyPairOfTimesAgreesWithTheModel(long seed) {
    random = new Random(seed);
    now = day(0);
    storage
        .metadata()
        .create(
            Table.of("facts")
                .column("id", ColumnType.LONG)
                .column("value", ColumnType.LONG)
                .key("id"));
    Map<Instant, List<List<Row>>> believed = new LinkedHashMap<>();
    for (int transaction = 0; transaction < TRANSACTIONS; transaction++) {
      today = Math.min(DayByDay.DAYS - 2, today + (random.nextInt(5) < 2 ? 1 : 0));
      now = day(today);
      transact();
      List<List<Row>> days = IntStream.range(0, DayByDay.DAYS).mapToObj(model::rows).toList();
      assertThat(believed.getOrDefault(lastCommit(), days))
          .as("what a transaction that wrote nothing left, after %s", steps)
          .isEqualTo(days);
      believed.put(lastCommit(), days);
      assertThat(store.query("facts", Query.all()).rows())
          .as("after %s", steps)
          .isEqualTo(model.rows(DayByDay.DAYS - 1));
    }

    assertThat(believed).hasSizeGreaterThan(TRANSACTIONS / 2);
    believed.forEach(
        (known, days) -> {
          assertThat(rows("facts", AsOf.known(known)))
              .as("known at %s, after %s", known, steps)
              .isEqualTo(days.get(DayByDay.DAYS - 1));
          for (int valid = 0; valid < DayByDay.DAYS; valid++) {
            Reader then = temporal.asOf(AsOf.valid(day(valid)).knownAt(known));
            assertThat(then.query("facts", Query.all()).rows())
                .as("day %s, known at %s, after %s", valid, known, steps)
                .isEqualTo(days.get(valid));
            long key = valid % DayByDay.KEYS;
            assertThat(then.get("facts", key))
                .isEqualTo(
                    days.get(valid).stream().filter(row -> row.get("id").equals(key)).findFirst());
          }
        });
    assertSound("facts", "id");
  }

  private void transact() {
    boolean late = random.nextBoolean();
    int day = late ? random.nextInt(today + 1) : today;
    steps.add("\nday " + today + (late ? ", for day " + day : ""));
    (late ? temporal.at(day(day)) : store)
        .transaction(
            transaction -> {
              for (int step = random.nextInt(3); step >= 0; step--) {
                if (random.nextInt(3) == 0) {
                  correct(temporal.in(transaction));
                } else {
                  write(transaction, day, late);
                }
              }
            });
  }

  private void write(Store target, int day, boolean dated) {
    int key = random.nextInt(DayByDay.KEYS);
    long value = random.nextInt(4);
    int kind = random.nextInt(7);
    steps.add("write " + List.of(kind, key, value));
    switch (kind) {
      case 0 -> {
        assertThat(target.delete("facts", key)).isEqualTo(model.value(key, day) != null);
        model.observe(key, day, null);
      }
      case 1 -> {
        List<Integer> matching =
            IntStream.range(0, DayByDay.KEYS)
                .filter(each -> model.value(each, day) != null && model.value(each, day) >= key)
                .boxed()
                .toList();
        assertThat(target.updateWhere("facts", Filter.ge("value", key), Row.of("value", value)))
            .isEqualTo(matching.size());
        matching.forEach(each -> model.observe(each, day, value));
      }
      case 2 -> {
        IntStream.range(0, DayByDay.KEYS)
            .forEach(
                each ->
                    model.observe(
                        each,
                        day,
                        random.nextInt(4) == 0 ? null : Long.valueOf(random.nextInt(2))));
        target.replaceAll("facts", model.rows(day));
        if (dated) {
          model.sawWholeTable(day);
        }
      }
      default -> {
        target.put("facts", Row.of("id", key, "value", value));
        model.observe(key, day, value);
      }
    }
  }

  private void correct(Temporal target) {
    int key = random.nextInt(DayByDay.KEYS);
    long value = random.nextInt(4);
    int from = random.nextInt(today + 1);
    int to =
        from == today || random.nextInt(3) == 0
            ? DayByDay.DAYS
            : from + 1 + random.nextInt(today - from);
    Period portion = to == DayByDay.DAYS ? Period.since(day(from)) : Period.of(day(from), day(to));
    long least = random.nextInt(3);
    Filter filter = Filter.and(Filter.eq("id", key), Filter.ge("value", least));
    int kind = random.nextInt(3);
    steps.add("correct " + List.of(kind, key, value, from, to, least));
    switch (kind) {
      case 0 -> {
        target.put("facts", Row.of("id", key, "value", value), portion);
        model.put(key, from, to, value);
      }
      case 1 -> {
        target.update("facts", filter, Row.of("value", value), portion);
        model.correct(key, from, to, found -> found >= least, value);
      }
      default -> {
        target.delete("facts", filter, portion);
        model.correct(key, from, to, found -> found >= least, null);
      }
    }
  }
}
