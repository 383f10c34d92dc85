package dev.granary.sql.internal.postgres.server;

import dev.granary.error.UnsupportedException;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.jdbc.InterceptedConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * A user's connection whose session others use too. Each of its transactions begins with the
 * store's settings, and none outlasts it.
 */
final class SharedPlainConnection implements InterceptedConnection.Interceptor {
  private final ConnectionSupply.Borrowed borrowed;
  private final Connection connection;
  private final String settings;

  private SharedPlainConnection(ConnectionSupply.Borrowed borrowed, SessionProfile profile) {
    this.borrowed = borrowed;
    this.connection = borrowed.connection();
    this.settings = SessionProfile.script("SET LOCAL", profile.users());
  }

  static Connection wrap(ConnectionSupply.Borrowed borrowed, SessionProfile profile) {
    return InterceptedConnection.wrap(
        borrowed.connection(),
        PostgresDialect.INSTANCE,
        new SharedPlainConnection(borrowed, profile));
  }

  @Override
  public @Nullable Object onConnection(String method, Object[] arguments, Delegation.Call call)
      throws SQLException {
    switch (method) {
      case "close" -> {
        close();
        return null;
      }
      case "setSchema", "setTransactionIsolation" -> throw refusal(method + "()");
      case "setSavepoint" -> beginIfManual();
      default -> {}
    }
    return call.run();
  }

  @Override
  public @Nullable Object onExecute(List<ScriptStatement> statements, Delegation.Call call)
      throws SQLException {
    for (ScriptStatement statement : statements) {
      if (statement.changesSession()
          && !statement.sql().matches("(?is)(SAVEPOINT|RELEASE|ROLLBACK)\\b.*")) {
        throw refusal("the statement at line " + statement.line());
      }
      if (statement.effect().beginsOrEnds() && statements.size() > 1) {
        throw refusal("BEGIN, COMMIT or ROLLBACK beside other statements");
      }
    }
    ScriptStatement.Effect first =
        statements.isEmpty() ? ScriptStatement.Effect.READ : statements.get(0).effect();
    if (!isIdle() || !connection.getAutoCommit()) {
      beginIfManual();
      return call.run();
    }
    if (first == ScriptStatement.Effect.MAINTAIN || first.beginsOrEnds()) {
      Object result = call.run();
      if (!isIdle()) {
        ServerConnections.execute(connection, settings);
      }
      return result;
    }
    ServerConnections.execute(connection, "BEGIN; " + settings);
    try {
      Object result = call.run();
      ServerConnections.execute(connection, "COMMIT");
      return result;
    } finally {
      if (!connection.isClosed() && !isIdle()) {
        ServerConnections.execute(connection, "ROLLBACK");
      }
    }
  }

  private void beginIfManual() throws SQLException {
    if (isIdle() && !connection.getAutoCommit()) {
      ServerConnections.execute(connection, settings);
    }
  }

  private boolean isIdle() throws SQLException {
    return connection.unwrap(BaseConnection.class).getTransactionState() == TransactionState.IDLE;
  }

  private void close() {
    boolean fit = true;
    try {
      if (!isIdle()) {
        ServerConnections.execute(connection, "ROLLBACK");
      }
    } catch (SQLException unusable) {
      fit = false;
    }
    borrowed.giveBack(fit);
  }

  private static SQLException refusal(String what) {
    return Delegation.wrap(
        new UnsupportedException(
            "This connection shares its session through a pooler or a DataSource, and so refuses "
                + what
                + ". Use SET LOCAL or SET TRANSACTION in a transaction."));
  }
}
