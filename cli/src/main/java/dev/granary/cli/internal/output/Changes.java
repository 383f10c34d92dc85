package dev.granary.cli.internal.output;

import dev.granary.Change;
import dev.granary.value.Row;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows of a diff. */
public final class Changes {
  private static final Row.Shape DIFF = Row.Shape.of("table", "kind", "key", "before", "after");

  private Changes() {}

  public static void print(Results results, Stream<Change> changes) {
    boolean brief = results.format() == Format.TABLE;
    results.data(DIFF.columns(), changes.map(change -> row(change, brief)), Results.TABLE_ROWS);
  }

  private static Row row(Change change, boolean brief) {
    Row before = change.before().orElse(null);
    Row after = change.after().orElse(null);
    String kind = change.kind().name().toLowerCase(Locale.ROOT);
    return brief && before != null && after != null
        ? DIFF.row(
            change.table(), kind, change.key(), differing(before, after), differing(after, before))
        : DIFF.row(change.table(), kind, change.key(), before, after);
  }

  /** In a narrow cell, the columns that stayed the same would hide those that changed. */
  private static Row differing(Row row, Row other) {
    Map<String, @Nullable Object> values = new LinkedHashMap<>(row.asMap());
    values
        .keySet()
        .removeIf(name -> other.has(name) && Objects.deepEquals(row.get(name), other.get(name)));
    return Row.from(values);
  }
}
