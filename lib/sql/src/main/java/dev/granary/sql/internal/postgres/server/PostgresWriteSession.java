package dev.granary.sql.internal.postgres.server;

import dev.granary.Route;
import dev.granary.error.ConflictException;
import dev.granary.internal.Names;
import dev.granary.internal.query.DerivedRead;
import dev.granary.query.Lock;
import dev.granary.spi.Loan;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.plain.LentTransaction;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.session.SqlWriteSession;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What the transactions of all backends on PostgreSQL do alike. */
public interface PostgresWriteSession extends SqlWriteSession {
  /** Called after a user's statement that may have written rows or changed definitions. */
  default void ranForUser(ScriptStatement.Effect effect) {}

  @Override
  default boolean isReplayable() {
    return true;
  }

  @Override
  default boolean isDoomedBy(ConflictException conflict) {
    return PostgresErrors.isDependencyFailure(conflict);
  }

  @Override
  default Stream<Row> lock(Route route, Selection selection, Lock waiting) {
    return locked(source(route, selection.table()).select(selection), selection, waiting);
  }

  @Override
  default Stream<Row> run(TableSource.Read compiled, DerivedRead.Rows read) {
    return read.lock()
        .map(waiting -> locked(compiled, read.selection(), waiting))
        .orElseGet(() -> SqlWriteSession.super.run(compiled, read));
  }

  private Stream<Row> locked(TableSource.Read read, Selection selection, Lock waiting) {
    read.sql()
        .append(" FOR NO KEY UPDATE OF t")
        .append(
            switch (waiting) {
              case WAIT -> "";
              case NO_WAIT -> " NOWAIT";
              case SKIP_LOCKED -> " SKIP LOCKED";
            });
    try {
      return sourceConnection().query(read.sql(), read.reader());
    } catch (ConflictException refused) {
      throw waiting == Lock.NO_WAIT && PostgresErrors.isLockRefused(refused)
          ? new ConflictException(
              "Another transaction has locked a row of table "
                  + Names.quote(selection.table().name())
                  + ".",
              refused)
          : refused;
    }
  }

  @Override
  default <T> T changeSchema(Supplier<T> change) {
    return YieldingLocks.run((PostgresLease) lease(), this::beginNested, this::endNested, change);
  }

  @Override
  default <T> Optional<T> lend(Class<T> type, Loan loan) {
    SqlConnection connection = lease().sql();
    return new LentTransaction(
            connection,
            connection.jdbc(),
            loan,
            new UserStatements((PostgresLease) lease(), this::ranForUser))
        .as(type);
  }
}
