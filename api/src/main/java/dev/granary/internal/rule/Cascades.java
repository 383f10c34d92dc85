package dev.granary.internal.rule;

import com.google.common.collect.Iterators;
import dev.granary.Route;
import dev.granary.internal.check.Keys;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Sort;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.ToLongBiFunction;
import java.util.stream.Stream;

/**
 * Deletes rows, and then does to those that refer to them what their references say, to any depth.
 */
public final class Cascades {
  /** Labels a reference whose deletions change rows in a way that only SQL can declare. */
  public static final String ACTS = "acts-on-delete";

  private static final int BATCH = 500;

  /** Rows that have been deleted, and whose referrers are still to be found. */
  private record Deleted(Table table, Stream<Row> rows, Iterator<List<Row>> batches) {}

  private final WriteSession session;
  private final List<Table> tables;
  private final Function<Table, Route> routes;
  private final ToLongBiFunction<Table, Filter> deleteAlone;
  private final Deque<Deleted> pending = new ArrayDeque<>();

  /** {@code deleteAlone} deletes rows of one table, and no others. */
  public Cascades(
      WriteSession session,
      List<Table> tables,
      Function<Table, Route> routes,
      ToLongBiFunction<Table, Filter> deleteAlone) {
    this.session = session;
    this.tables = tables;
    this.routes = routes;
    this.deleteAlone = deleteAlone;
  }

  public static boolean acts(Reference reference) {
    return reference.onDelete() != Reference.OnDelete.NO_ACTION
        || reference.labels().contains(ACTS);
  }

  /** Whether deleting rows of a table can change others. */
  public static boolean startAt(Collection<Table> tables, String table) {
    return !acting(tables.stream(), table).isEmpty();
  }

  /** Returns how many rows match. */
  public long delete(Table table, Filter filter) {
    try {
      long count = remove(table, filter);
      while (!pending.isEmpty()) {
        Deleted deleted = pending.getFirst();
        List<Row> batch = deleted.batches().hasNext() ? deleted.batches().next() : List.of();
        if (!deleted.batches().hasNext()) {
          pending.pop().rows().close();
        }
        for (Table child : tables) {
          acting(Stream.of(child), deleted.table().name())
              .forEach(reference -> act(child, reference, batch));
        }
      }
      return count;
    } finally {
      pending.forEach(deleted -> deleted.rows().close());
    }
  }

  private long remove(Table table, Filter filter) {
    List<String> referred =
        acting(tables.stream(), table.name()).stream()
            .flatMap(reference -> reference.targetColumns().stream())
            .distinct()
            .toList();
    if (!referred.isEmpty()) {
      Selection matching =
          new Selection(
              table,
              Row.Shape.of(referred),
              filter,
              table.keyColumns().stream().map(Sort::asc).toList(),
              0,
              OptionalLong.empty());
      try (Stream<Row> found = session.lock(routes.apply(table), matching, Lock.WAIT)) {
        Stream<Row> rows = RowSpool.copyOf(found.iterator());
        pending.push(new Deleted(table, rows, Iterators.partition(rows.iterator(), BATCH)));
      }
    }
    return deleteAlone.applyAsLong(table, filter);
  }

  private void act(Table child, Reference reference, List<Row> targets) {
    List<Key> values =
        targets.stream()
            .map(row -> Keys.values(row, reference.targetColumns()))
            .filter(Objects::nonNull)
            .toList();
    if (values.isEmpty()) {
      return;
    }
    Filter referring = Keys.matchingAny(reference.columns(), values);
    if (reference.onDelete() == Reference.OnDelete.CASCADE) {
      remove(child, referring);
    } else if (reference.onDelete() == Reference.OnDelete.SET_NULL) {
      session.update(
          routes.apply(child),
          child,
          referring,
          Row.Shape.of(reference.columns()).row(new Object[reference.columns().size()]));
    }
  }

  private static List<Reference> acting(Stream<Table> sources, String target) {
    return sources
        .flatMap(source -> source.references().stream())
        .filter(reference -> reference.target().equals(target) && acts(reference))
        .toList();
  }
}
