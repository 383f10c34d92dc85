package dev.granary.sql.internal.postgres.server;

import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.schema.Table;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Runs a call of the API as one pipeline. A guard in it asserts that the table's definition is the
 * one that the call was compiled for.
 */
public abstract class PipelinedCalls implements AutoCommit, Deriving {
  private final TransactionMode mode;

  /** Reads run at the mode's place, and within its time. */
  protected PipelinedCalls(TransactionMode mode) {
    this.mode = mode;
  }

  protected final TransactionMode mode() {
    return mode;
  }

  /** A table as it was last seen. */
  public interface Guarded {
    TableSource source();

    /** A statement that fails unless the definition is still this one. */
    Sql guard();

    PostgresLease lease(TransactionMode mode);

    /** Called with whether the guard has just passed, or else may have failed. */
    default void guarded(boolean passed) {}
  }

  /**
   * The remembered table that has this very definition, if calls on this route can do without a
   * session.
   */
  protected abstract Optional<? extends Guarded> find(Route route, Table table);

  @Override
  public Optional<List<Row>> get(Route route, Table table, Key key) {
    return read(route, table, source -> source.get(key));
  }

  @Override
  public final Optional<List<Row>> select(Route route, Selection selection) {
    return read(route, selection.table(), source -> source.select(selection));
  }

  @Override
  public final Optional<List<Row>> group(Route route, Grouping grouping) {
    return read(route, grouping.table(), source -> source.group(grouping));
  }

  @Override
  public final Optional<Stream<Row>> read(Route route, DerivedRead read) {
    return read(
            route,
            read.table().stored(),
            source ->
                source.compile(
                    read,
                    step -> {
                      throw new IllegalArgumentException(
                          "A read of several tables needs a session");
                    }))
        .map(List::stream);
  }

  /**
   * Runs a transaction that has the table's guard. Empty if it was rolled back for a reason that
   * may lie in an outdated definition or right, which a session will find out.
   */
  protected static <T> Optional<T> run(Guarded table, TransactionMode options, Pipeline<T> work) {
    try (PostgresLease lease = table.lease(options)) {
      T result = lease.inOneRoundTrip(options, work);
      table.guarded(true);
      return Optional.of(result);
    } catch (BadInputException
        | UnsupportedException
        | PermissionDeniedException
        | CorruptException refused) {
      table.guarded(false);
      return Optional.empty();
    }
  }

  /**
   * The guard comes last: by then the read has locked the table, and at read committed each
   * statement sees all that was committed before it.
   */
  private Optional<List<Row>> read(
      Route route, Table table, Function<TableSource, TableSource.Read> read) {
    return find(route, table)
        .flatMap(
            known ->
                run(
                    known,
                    mode.at(TransactionOptions.Isolation.READ_COMMITTED).asReadOnly(),
                    read.apply(known.source()).whole().then(List.of(known.guard()))));
  }
}
