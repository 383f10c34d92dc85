package dev.granary.sql.internal.postgres.store;

import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.internal.Resources;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.access.JoinedSessions;
import dev.granary.spi.WriteSession;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.sql.Connection;
import java.util.Objects;
import java.util.function.Supplier;

/** Joins callers' transactions with a backend's own sessions. */
final class JoiningTransactions implements CallerTransactions {
  private final SqlBackend backend;
  private final ExtensionSupport views;

  @Inject
  JoiningTransactions(SqlBackend backend, ExtensionSupport views) {
    this.backend = backend;
    this.views = views;
  }

  @Override
  public Store join(Connection connection) {
    Objects.requireNonNull(connection);
    return views.joined(
        new JoinedSessions() {
          @Override
          public WriteSession open(TransactionOptions options) {
            return backend.write(TransactionMode.of(options).joining(connection));
          }

          @Override
          public <T> T atomically(Supplier<T> work) {
            // It refuses a connection that cannot be joined.
            open(TransactionOptions.defaults().readOnly()).close();
            execute(connection, "SAVEPOINT granary_work");
            T result;
            try {
              result = work.get();
            } catch (Throwable failure) {
              Resources.cleanUp(
                  failure,
                  () -> execute(connection, "ROLLBACK TO granary_work; RELEASE granary_work"));
              throw failure;
            }
            execute(connection, "RELEASE granary_work");
            return result;
          }
        });
  }

  private static void execute(Connection connection, String statements) {
    new SqlConnection(connection, PostgresDialect.INSTANCE).executeOnce(statements);
  }
}
