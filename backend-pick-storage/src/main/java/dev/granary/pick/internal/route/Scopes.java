package dev.granary.pick.internal.route;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.granary.error.BadInputException;
import dev.granary.pick.Datastore;
import dev.granary.pick.Scope;
import dev.granary.pick.View;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.value.Row;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Each thread's units of work, with their datastore and caches. */
public final class Scopes {
  /** About how many bytes each cache of a scope keeps. */
  private static final long CACHE_LENGTH = 8 << 20;

  /** The caches of a scope. */
  public enum Kind {
    ITEMS,
    UNIQUE_KEYS,
    VIEWS
  }

  @SuppressWarnings(
      "ThreadLocalUsage") // It is about this store, and is removed with the last scope.
  private final ThreadLocal<@Nullable Open> current = new ThreadLocal<>();

  public Scope open(Optional<Datastore> datastore) {
    Open scope = new Open(current.get(), datastore.or(this::datastore));
    current.set(scope);
    return scope;
  }

  Optional<Datastore> datastore() {
    Open scope = current.get();
    return scope == null ? Optional.empty() : scope.datastore;
  }

  /** What the thread's scope remembers under a key, or else what {@code read} gives. */
  public Optional<View> cached(Kind kind, Object key, Supplier<Optional<View>> read) {
    Open scope = current.get();
    if (scope == null) {
      return read.get();
    }
    Cache<Object, Optional<View>> cache =
        scope.caches.computeIfAbsent(
            kind,
            absent ->
                CacheBuilder.newBuilder()
                    .concurrencyLevel(1)
                    .maximumWeight(CACHE_LENGTH)
                    .<Object, Optional<View>>weigher(
                        (name, view) ->
                            (int)
                                Math.min(
                                    Integer.MAX_VALUE,
                                    200 + view.map(found -> length(found.row())).orElse(0L)))
                    .build());
    Optional<View> known = cache.asMap().get(key);
    if (known == null) {
      known = read.get();
      cache.put(key, known);
    }
    return known;
  }

  /** Any write can change any view, so all is forgotten. */
  public void wrote() {
    for (Open scope = current.get(); scope != null; scope = scope.outer) {
      scope.caches.clear();
    }
  }

  private static long length(Row row) {
    long length = Batches.length(row);
    for (int index = 0; index < row.columns().size(); index++) {
      if (row.get(index) instanceof Row || row.get(index) instanceof List) {
        length += row.linked(row.columns().get(index)).stream().mapToLong(Scopes::length).sum();
      }
    }
    return length;
  }

  private final class Open implements Scope {
    final @Nullable Open outer;
    final Optional<Datastore> datastore;
    final Map<Kind, Cache<Object, Optional<View>>> caches = new EnumMap<>(Kind.class);
    private boolean closed;

    Open(@Nullable Open outer, Optional<Datastore> datastore) {
      this.outer = outer;
      this.datastore = datastore;
    }

    @Override
    public void close() {
      if (closed) {
        return;
      }
      if (!equals(current.get())) {
        throw new BadInputException(
            "A scope is closed by the thread that opened it, after the scopes inside it.");
      }
      closed = true;
      if (outer == null) {
        current.remove();
      } else {
        current.set(outer);
      }
    }
  }
}
