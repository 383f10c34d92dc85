package dev.granary.internal.scan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RowSortTest {
  private final RowSort oneRowToARun =
      new RowSort(Comparator.comparing(row -> row.require("id", Long.class)), 1);

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 32, 33, 1_024, 1_025, 1_100})
  void sortsThroughAnyNumberOfMerges(int count) {
    List<Row> sorted = rows(count).toList();
    List<Row> shuffled = new ArrayList<>(sorted);
    Collections.shuffle(shuffled, new Random(count));
    try (Stream<Row> result = oneRowToARun.sort(shuffled.stream())) {
      assertThat(result.toList()).isEqualTo(sorted);
    }
  }

  @Test
  void aSourceThatFailsIsClosedAndItsFailureComesOut() {
    IllegalStateException broken = new IllegalStateException();
    AtomicBoolean closed = new AtomicBoolean();
    Stream<Row> failing =
        Stream.generate(
            () -> {
              throw broken;
            });
    Stream<Row> source = Stream.concat(rows(40), failing).onClose(() -> closed.set(true));
    assertThatThrownBy(() -> oneRowToARun.sort(source)).isSameAs(broken);
    assertThat(closed).isTrue();
  }

  private static Stream<Row> rows(int count) {
    return IntStream.range(0, count).mapToObj(id -> Row.of("id", id, "name", "row " + id));
  }
}
