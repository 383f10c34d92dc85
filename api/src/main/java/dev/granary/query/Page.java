package dev.granary.query;

import dev.granary.Route;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The result of a query.
 *
 * @param next present exactly when the limit cut the result short; see {@link Query#after}
 * @param route where the rows came from
 */
public record Page<T>(List<T> rows, Optional<Cursor> next, Route route) implements Iterable<T> {
  public Page {
    rows = List.copyOf(rows);
  }

  public <R> Page<R> map(Function<? super T, R> mapper) {
    return new Page<>(rows.stream().<R>map(mapper).toList(), next, route);
  }

  @Override
  public Iterator<T> iterator() {
    return rows.iterator();
  }
}
