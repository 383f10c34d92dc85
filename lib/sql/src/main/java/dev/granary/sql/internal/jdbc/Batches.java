package dev.granary.sql.internal.jdbc;

import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntFunction;

/** Cuts a bulk write into runs of rows that one statement can take. */
public final class Batches {
  private static final int MAX_ROWS = 128;
  private static final int MAX_PARAMETERS = 4_000;

  /** Keeps the memory of a batch bounded when values are large. */
  public static final int MAX_LENGTH = 4 << 20;

  /** What any cell counts as, beside its text or bytes. */
  private static final int CELL_LENGTH = 16;

  /** Takes the batches. */
  @FunctionalInterface
  public interface Sink {
    /**
     * Writes rows of one shape. The list is reused afterwards.
     *
     * @param before how many rows came before these
     */
    void write(List<Row> rows, long before);
  }

  private Batches() {}

  /** How many rows of a shape make a full batch. */
  public static int size(Row.Shape shape) {
    int columns = shape.columns().size();
    return columns == 0 ? 1 : Math.min(MAX_ROWS, MAX_PARAMETERS / columns);
  }

  public static void forEach(Iterator<Row> rows, Sink sink) {
    forEach(rows, Batches::size, sink);
  }

  /** With batches of another full size, which may depend on the shape. */
  public static void forEach(Iterator<Row> rows, ToIntFunction<Row.Shape> size, Sink sink) {
    List<Row> batch = new ArrayList<>();
    long before = 0;
    long length = 0;
    while (rows.hasNext()) {
      Row row = rows.next();
      if (!batch.isEmpty()
          && (batch.size() == size.applyAsInt(row.shape())
              || length > MAX_LENGTH
              || !batch.get(0).shape().equals(row.shape()))) {
        sink.write(batch, before);
        before += batch.size();
        batch.clear();
        length = 0;
      }
      batch.add(row);
      length += length(row);
    }
    if (!batch.isEmpty()) {
      sink.write(batch, before);
    }
  }

  /** Cuts rows into runs in which no key comes twice, as one statement cannot write it twice. */
  public static List<List<Row>> distinctRuns(Table table, List<Row> rows) {
    List<List<Row>> runs = new ArrayList<>();
    Set<Key> seen = new HashSet<>();
    int start = 0;
    for (int index = 0; index < rows.size(); index++) {
      Key key = table.keyOf(rows.get(index));
      if (!seen.add(key)) {
        runs.add(rows.subList(start, index));
        start = index;
        seen = new HashSet<>(Set.of(key));
      }
    }
    runs.add(rows.subList(start, rows.size()));
    return runs;
  }

  /** About how many bytes a row takes. */
  public static long length(Row row) {
    long length = (long) CELL_LENGTH * row.columns().size();
    for (int index = row.columns().size() - 1; index >= 0; index--) {
      Object value = row.get(index);
      if (value instanceof String text) {
        length += text.length();
      } else if (value instanceof byte[] bytes) {
        length += bytes.length;
      } else if (value instanceof Json json) {
        length += json.text().length();
      }
    }
    return length;
  }
}
