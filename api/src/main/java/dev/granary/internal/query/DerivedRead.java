package dev.granary.internal.query;

import dev.granary.query.Lock;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A read of a {@link DerivedTable}. Its selection or grouping is of the whole table. */
public sealed interface DerivedRead {
  DerivedTable table();

  <R> R match(Function<Rows, R> rows, Function<Groups, R> groups);

  /**
   * Rows, of which any number may be skipped.
   *
   * @param distinct whether rows that are equal in the selected columns count as one
   * @param partition if there are any, the limit holds for each value of these columns, and only
   *     rows with one value are in order
   */
  record Rows(
      DerivedTable table,
      Selection selection,
      boolean distinct,
      List<String> partition,
      Optional<Lock> lock)
      implements DerivedRead {
    /** Whether the backend contract can say it. */
    public boolean isPlain() {
      return table.terms().isEmpty()
          && !distinct
          && partition.isEmpty()
          && (selection.skip() == 0 || table.stored().keyColumns().isEmpty());
    }

    @Override
    public <R> R match(Function<Rows, R> rows, Function<Groups, R> groups) {
      return rows.apply(this);
    }
  }

  /** Figures over groups. */
  record Groups(DerivedTable table, Grouping grouping) implements DerivedRead {
    @Override
    public <R> R match(Function<Rows, R> rows, Function<Groups, R> groups) {
      return groups.apply(this);
    }
  }
}
