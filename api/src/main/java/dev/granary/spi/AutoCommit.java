package dev.granary.spi;

import dev.granary.Route;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;

/**
 * Answers a call on one table without a session, as a transaction of its own. A backend on a server
 * implements it to make that call one round trip. Thread-safe.
 *
 * <p>The API checks and routes a call with the {@link #definition} that the backend remembers, and
 * then offers it to one of the other methods. That method must confirm, in the same transaction,
 * that the definition is still the table's. It returns empty if it has not, or if it declines for
 * any other reason; nothing has changed then. The API opens a session for the call instead, and
 * starts the call again if that session has another definition.
 *
 * <p>Otherwise each method does what the one of that name in {@link WriteSession} does, and
 * commits.
 */
public interface AutoCommit {
  /** Remembers nothing, so each call opens its session before it is routed. */
  AutoCommit NONE = table -> Optional.empty();

  /** A table as it was last seen, which may be out of date. This must not wait for the engine. */
  Optional<Table> definition(String table);

  /** The list has the row, if there is one. */
  default Optional<List<Row>> get(Route route, Table table, Key key) {
    return Optional.empty();
  }

  default Optional<List<Row>> select(Route route, Selection selection) {
    return Optional.empty();
  }

  default Optional<List<Row>> group(Route route, Grouping grouping) {
    return Optional.empty();
  }

  default Optional<Key> write(
      Route route, Table table, Row row, WriteSession.OnExisting onExisting) {
    return Optional.empty();
  }

  /** Must decline changes with increments that it cannot make. */
  default Optional<Long> update(Route route, Table table, Filter filter, Row changes) {
    return Optional.empty();
  }

  default Optional<Long> delete(Route route, Table table, Filter filter) {
    return Optional.empty();
  }
}
