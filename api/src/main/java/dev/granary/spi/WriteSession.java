package dev.granary.spi;

import dev.granary.Route;
import dev.granary.error.ConflictException;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A transaction; closing it without {@link #commit} rolls it back. After a write fails, the next
 * call is {@link #endNested} with {@code false}, or {@link #close}, so a write need not undo
 * itself.
 *
 * <p>The backend enforces keys, unique indexes and references, and reports them through {@link
 * Violations}. Rows arrive with their columns in the table's order and every required value. A
 * column that a row leaves out is generated, or else null when the row is new. Only long keys are
 * left to generate: a uuid arrives filled in, unless its column has a {@linkplain
 * dev.granary.schema.Column#filler filler}.
 *
 * <p>This session has no stream of a table open when a write to that table starts, but the iterator
 * of a bulk write may call this session.
 */
public interface WriteSession extends ReadSession {
  /** What happens to a row whose key exists. */
  enum OnExisting {
    FAIL,
    /** The row's columns are set, and the others kept. */
    UPDATE
  }

  /**
   * Writes one row and returns its key. A generated long key that is given raises the counter. Of a
   * taken key and a taken unique value, the key is reported.
   */
  Key write(Route route, Table table, Row row, OnExisting onExisting);

  /** Writes rows, with the same result as one by one in order. */
  void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting);

  /** Makes these the table's only rows. A backend that keeps history writes just the difference. */
  default void replaceAll(Route route, Table table, Iterator<Row> rows) {
    delete(route, table, Filter.all());
    writeAll(route, table, rows, OnExisting.FAIL);
  }

  /**
   * Puts rows that are then the table's only ones, as the others have just been deleted. It takes
   * the place of {@link #replaceAll} for a table whose deletions cascade.
   */
  default void putAsWhole(Route route, Table table, Iterator<Row> rows) {
    writeAll(route, table, rows, OnExisting.UPDATE);
  }

  /** Sets columns outside the key, possibly none. Returns how many rows match. */
  long update(Route route, Table table, Filter filter, Row changes);

  /**
   * Whether {@link #update} takes {@linkplain dev.granary.value.Increment increments} for a table.
   * If not, the API locks the rows, adds, and sets the sums.
   */
  default boolean canIncrement(Table table) {
    return false;
  }

  /**
   * As {@link #select}, and locks the rows. A backend whose writers take turns has nothing to add.
   */
  default Stream<Row> lock(Route route, Selection selection, Lock waiting) {
    return select(route, selection);
  }

  /**
   * See {@link dev.granary.Transaction#extension}. Empty for a type that the backend does not lend.
   */
  default <T> Optional<T> lend(Class<T> type, Loan loan) {
    return Optional.empty();
  }

  /**
   * Whether a serializable transaction that has lost a race may be replayed: the API closes this
   * session, makes the same calls in a new one, and goes on there if they give the same results.
   * The new session is handed this one's tables.
   */
  default boolean isReplayable() {
    return false;
  }

  /**
   * Whether a conflict has doomed the whole transaction, so that undoing a nested part does not get
   * over it.
   */
  default boolean isDoomedBy(ConflictException conflict) {
    return false;
  }

  /**
   * Runs a schema change, which has no effect outside this session and so may be undone and run
   * again.
   */
  default <T> T changeSchema(Supplier<T> change) {
    return change.get();
  }

  /** Returns how many rows match. Those that a cascade takes do not count. */
  long delete(Route route, Table table, Filter filter);

  /** Creates tables that may refer to each other. There is a route for each. */
  void create(List<Route> routes, List<Table> tables);

  /**
   * Makes the table what {@link Alteration#applyTo} says. Existing rows are checked at once against
   * a new required column, unique index, reference or check. A renamed table or column is also
   * renamed in other tables' references to it.
   */
  void alter(Route route, Table table, Alteration alteration);

  /** Drops tables that no other refers to. There is a route for each. */
  void drop(List<Route> routes, List<Table> tables);

  /** Raises the counter of a generated long key to a positive number, unless it is higher. */
  void reserveKeys(Table table, long highest);

  /** Checks now the references that {@link #commit} would. Called before each schema change. */
  void checkReferences();

  /** Starts a part of the transaction that can be undone alone. Parts nest. */
  void beginNested();

  /** Ends the innermost part, keeping or undoing it. */
  void endNested(boolean keep);

  /** Checks references and makes everything durable. */
  void commit();
}
