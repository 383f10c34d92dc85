package dev.granary.temporal;

import dev.granary.value.Row;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;

/** A brute-force model of one table: for each key and day, the version that holds. */
final class DayByDay {
  static final int KEYS = 3;

  /** The last day stands for all later ones. */
  static final int DAYS = 16;

  /** Equal only to itself, as two writes of one value are two facts. */
  private static final class Written {
    final long value;

    Written(long value) {
      this.value = value;
    }
  }

  private final Written[][] cells = new Written[KEYS][DAYS];
  private final Set<Integer> wholeTableSeen = new HashSet<>();

  Long value(int key, int day) {
    return cells[key][day] == null ? null : cells[key][day].value;
  }

  List<Row> rows(int day) {
    return IntStream.range(0, KEYS)
        .filter(key -> cells[key][day] != null)
        .mapToObj(key -> Row.of("id", (long) key, "value", value(key, day)))
        .toList();
  }

  /**
   * A fact holds until the key's next version or gap, or until the table was next given whole. Null
   * deletes.
   */
  void observe(int key, int day, Long value) {
    if (!Objects.equals(value(key, day), value)) {
      int end = day + 1;
      while (end < DAYS && cells[key][end] == cells[key][day] && !wholeTableSeen.contains(end)) {
        end++;
      }
      fill(key, day, end, value);
    }
  }

  void sawWholeTable(int day) {
    wholeTableSeen.add(day);
  }

  void put(int key, int from, int to, long value) {
    Written first = cells[key][from];
    if (first == null
        || first.value != value
        || IntStream.range(from, to).anyMatch(day -> cells[key][day] != first)) {
      fill(key, from, to, value);
    }
  }

  /** Changes, or with null deletes, each version in the portion whose value matches. */
  void correct(int key, int from, int to, LongPredicate matches, Long value) {
    for (int day = from, end; day < to; day = end) {
      end = day + 1;
      while (end < to && cells[key][end] == cells[key][day]) {
        end++;
      }
      if (cells[key][day] != null
          && matches.test(cells[key][day].value)
          && !Objects.equals(value(key, day), value)) {
        fill(key, day, end, value);
      }
    }
  }

  private void fill(int key, int from, int to, Long value) {
    Arrays.fill(cells[key], from, to, value == null ? null : new Written(value));
  }
}
