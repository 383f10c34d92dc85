package dev.granary.sql.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class BatchesTest {
  @Test
  void aBatchEndsWhenItIsFullLargeOrOfAnotherShape() {
    Row small = Row.of("a", 1);
    Row large = Row.of("b", "x".repeat(3 << 20));
    int full = Batches.size(small.shape());
    List<Row> rows = new ArrayList<>(Collections.nCopies(full + 1, small));
    rows.addAll(Collections.nCopies(3, large));
    List<String> batches = new ArrayList<>();

    Batches.forEach(rows.iterator(), (batch, before) -> batches.add(before + "+" + batch.size()));

    assertThat(batches)
        .containsExactly("0+" + full, full + "+1", (full + 1) + "+2", (full + 3) + "+1");
  }
}
