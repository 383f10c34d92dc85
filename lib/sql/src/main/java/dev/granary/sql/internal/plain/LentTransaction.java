package dev.granary.sql.internal.plain;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.spi.Loan;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.jdbc.InterceptedConnection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactory;
import org.jspecify.annotations.Nullable;

/**
 * Lends an open transaction as a connection, as plain SQL or as a session of MyBatis. The borrower
 * cannot end it.
 */
public final class LentTransaction implements InterceptedConnection.Interceptor {
  private static final Set<String> REFUSED =
      Set.of(
          "commit",
          "rollback",
          "abort",
          "setSavepoint",
          "releaseSavepoint",
          "setAutoCommit",
          "setTransactionIsolation",
          "setReadOnly",
          "setSchema",
          "setCatalog");

  /** What a backend does around each execution of a user's statements. */
  @FunctionalInterface
  public interface Around {
    @Nullable Object run(List<ScriptStatement> statements, Delegation.Call call)
        throws SQLException;
  }

  private final SqlConnection own;
  private final Connection target;
  private final Loan loan;
  private final Around around;

  /** {@code target} is the physical connection of {@code own}, or a guard before it. */
  public LentTransaction(SqlConnection own, Connection target, Loan loan, Around around) {
    this.own = own;
    this.target = target;
    this.loan = loan;
    this.around = around;
  }

  public <T> Optional<T> as(Class<T> type) {
    if (type == Connection.class) {
      return Optional.of(type.cast(connection()));
    }
    if (type == PlainSql.class) {
      return Optional.of(type.cast(plainSql()));
    }
    if (type == SqlSession.class) {
      return Optional.of(
          type.cast(
              LentSession.open(
                  loan.binding(SqlSessionFactory.class).getConfiguration(),
                  connection(),
                  this::refusal)));
    }
    return Optional.empty();
  }

  @Override
  public @Nullable Object onConnection(String method, Object[] arguments, Delegation.Call call)
      throws SQLException {
    if (method.equals("close") || (method.equals("setAutoCommit") && arguments[0].equals(false))) {
      return null;
    }
    if (method.equals("getAutoCommit")) {
      return false;
    }
    if (REFUSED.contains(method)) {
      throw Delegation.wrap(refusal(method + "()"));
    }
    // SQLite refuses a wrong statement when it is prepared, and PostgreSQL when it is run.
    return method.startsWith("prepare") ? spoiling(call) : call.run();
  }

  @Override
  public @Nullable Object onExecute(List<ScriptStatement> statements, Delegation.Call call)
      throws SQLException {
    return spoiling(
        () -> {
          for (ScriptStatement statement : statements) {
            if (statement.effect().beginsOrEnds()
                || statement.effect() == ScriptStatement.Effect.MAINTAIN
                || statement.changesSession()) {
              throw refusal("the statement at line " + statement.line());
            }
            if (statement.effect().writes()) {
              loan.beforeWrite();
            }
          }
          return around.run(
              statements,
              () -> {
                own.enter();
                try {
                  return call.run();
                } finally {
                  own.leave();
                }
              });
        });
  }

  @Override
  public @Nullable Object onNext(Delegation.Call call) throws SQLException {
    return spoiling(call);
  }

  private @Nullable Object spoiling(Delegation.Call call) throws SQLException {
    try {
      loan.checkUsable();
    } catch (GranaryException unusable) {
      throw Delegation.wrap(unusable);
    }
    try {
      return call.run();
    } catch (SQLException failure) {
      GranaryException known = own.translate(failure);
      loan.failed(known);
      throw own.stoppedBecause().isPresent() ? Delegation.wrap(known) : failure;
    } catch (GranaryException failure) {
      loan.failed(failure);
      throw Delegation.wrap(failure);
    }
  }

  private Connection connection() {
    Connection connection = InterceptedConnection.wrap(target, own.dialect(), this);
    loan.onEnd(
        () -> {
          try {
            connection.close();
          } catch (SQLException lost) {
            // The commit or the rollback reports that.
          }
        });
    return connection;
  }

  private PlainSql plainSql() {
    Connection connection = connection();
    return (script, listener) -> {
      loan.checkUsable();
      try {
        new Script(script, own.dialect()).runInside(connection, listener);
      } catch (RuntimeException failure) {
        loan.failed(failure);
        throw failure;
      }
    };
  }

  /**
   * It spoils the transaction: a rollback that was refused, and then ignored, must not end in a
   * commit.
   */
  private GranaryException refusal(String what) {
    GranaryException refusal =
        new BadInputException(
            "Granary has lent this transaction, and so refuses "
                + what
                + ". Return from the work to commit, throw to roll back, nest a transaction for a"
                + " savepoint, and use SET LOCAL for a setting.");
    loan.failed(refusal);
    return refusal;
  }
}
