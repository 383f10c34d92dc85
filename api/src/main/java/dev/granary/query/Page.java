package dev.granary.query;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.granary.Route;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The result of a query.
 *
 * @param next present exactly when the limit cut the result short; see {@link Query#after}
 * @param route where the rows came from
 * @param total how many rows match, whatever the limit, offset and cursor, if the query {@linkplain
 *     Query#withTotal asks}. It is of the same moment as the rows, unless a transaction reads at
 *     read committed.
 */
public record Page<T>(List<T> rows, Optional<Cursor> next, Route route, OptionalLong total)
    implements Iterable<T> {
  public Page {
    rows = List.copyOf(rows);
  }

  public Page(List<T> rows, Optional<Cursor> next, Route route) {
    this(rows, next, route, OptionalLong.empty());
  }

  public <R> Page<R> map(Function<? super T, R> mapper) {
    return new Page<>(rows.stream().<R>map(mapper).toList(), next, route, total);
  }

  @Override
  public Iterator<T> iterator() {
    return rows.iterator();
  }

  /**
   * For Jackson: an object with the rows, the next cursor's token or null, the route, and any
   * total.
   */
  @JsonValue
  Map<String, @Nullable Object> toJackson() {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    members.put("rows", rows);
    members.put("next", next.map(Cursor::token).orElse(null));
    members.put("route", route);
    total.ifPresent(count -> members.put("total", count));
    return members;
  }
}
