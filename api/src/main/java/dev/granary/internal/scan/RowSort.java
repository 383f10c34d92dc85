package dev.granary.internal.scan;

import com.google.common.collect.Iterators;
import dev.granary.internal.Resources;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Sorts any number of rows: as many as fit in memory at a time, then a merge of those runs. */
public final class RowSort {
  private static final long MEMORY_BYTES = 8 << 20;
  private static final int CELL_BYTES = 48;

  /** So many runs of one size are merged into one, which bounds the open files. */
  private static final int MERGED_AT_ONCE = 32;

  private record Run(int merges, Stream<Row> rows) {}

  private final Comparator<Row> order;
  private final long memoryBytes;
  private final List<Run> runs = new ArrayList<>();

  RowSort(Comparator<Row> order, long memoryBytes) {
    this.order = order;
    this.memoryBytes = memoryBytes;
  }

  /** Reads and closes the rows. The caller closes the result. */
  public static Stream<Row> sorted(Stream<Row> rows, Comparator<Row> order) {
    return new RowSort(order, MEMORY_BYTES).sort(rows);
  }

  Stream<Row> sort(Stream<Row> rows) {
    try (rows) {
      Iterator<Row> source = rows.iterator();
      List<Row> batch = nextBatch(source);
      while (source.hasNext()) {
        setAside(batch.iterator(), 0);
        batch.clear();
        batch = nextBatch(source);
      }
      runs.add(new Run(0, batch.stream()));
      return merge(runs);
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(failure, () -> close(runs));
      throw failure;
    }
  }

  private List<Row> nextBatch(Iterator<Row> source) {
    List<Row> batch = new ArrayList<>();
    long bytes = 0;
    while (bytes < memoryBytes && source.hasNext()) {
      Row row = source.next();
      batch.add(row);
      for (int index = 0; index < row.columns().size(); index++) {
        bytes += CELL_BYTES + extraBytes(row.get(index));
      }
    }
    batch.sort(order);
    return batch;
  }

  private void setAside(Iterator<Row> sorted, int merges) {
    runs.add(new Run(merges, RowSpool.copyOf(sorted)));
    int first = runs.size() - MERGED_AT_ONCE;
    if (first >= 0 && runs.get(first).merges() == merges) {
      List<Run> alike = runs.subList(first, runs.size());
      try (Stream<Row> merged = merge(List.copyOf(alike))) {
        alike.clear();
        setAside(merged.iterator(), merges + 1);
      }
    }
  }

  private Stream<Row> merge(List<Run> parts) {
    List<Iterator<Row>> sources = parts.stream().map(run -> run.rows().iterator()).toList();
    return Resources.stream(Iterators.mergeSorted(sources, order), () -> close(parts));
  }

  private static void close(List<Run> parts) {
    parts.forEach(run -> run.rows().close());
  }

  private static long extraBytes(@Nullable Object value) {
    if (value instanceof String || value instanceof Json) {
      return (long) Character.BYTES * value.toString().length();
    }
    return value instanceof byte[] bytes ? bytes.length : 0;
  }
}
