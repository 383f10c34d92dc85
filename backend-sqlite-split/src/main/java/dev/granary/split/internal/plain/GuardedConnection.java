package dev.granary.split.internal.plain;

import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.split.internal.session.DatabasePins;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A user's connection. It stays on the generation that it was opened on, and sends its statements
 * through a {@link WriteGate}. Closing it rolls back what is not committed.
 */
public final class GuardedConnection implements InvocationHandler {
  private final OpenDatabases databases;
  private final Connection pooled;
  private final WriteGate gate;
  private boolean closed;

  private GuardedConnection(DatabasePins pins, OpenDatabases databases, Connection pooled) {
    this.databases = databases;
    this.pooled = pooled;
    this.gate = new WriteGate(pins, databases, SqliteConnection.behind(pooled).sql());
  }

  /** A connection whose transaction holds the write lock, or only reads. Its owner closes it. */
  static Connection over(OpenDatabases databases, Connection open) {
    return Delegation.proxy(
        Connection.class, new GuardedConnection(DatabasePins.fixed(databases), databases, open));
  }

  public static Connection open(DatabasePins pins) throws SQLException {
    try {
      while (true) {
        OpenDatabases databases = pins.pin();
        Connection pooled = null;
        try {
          pooled = databases.plainPool().borrow();
          GuardedConnection guarded = new GuardedConnection(pins, databases, pooled);
          guarded.gate.installGuards();
          return Delegation.proxy(Connection.class, guarded);
        } catch (GranaryException failure) {
          if (pooled != null) {
            databases.plainPool().discard(pooled);
          }
          databases.unpin();
          if (pins.isCurrent(databases)) {
            throw failure;
          }
        }
      }
    } catch (GranaryException failure) {
      throw Delegation.wrap(failure);
    }
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] arguments)
      throws SQLException {
    String name = method.getName();
    if (name.equals("close")) {
      close();
      return null;
    }
    if (name.equals("isClosed")) {
      return closed || pooled.isClosed();
    }
    if (closed && !name.equals("toString")) {
      throw new SQLException("The connection is closed.");
    }
    return switch (name) {
      case "createStatement" ->
          GuardedStatement.wrap(
              (Statement) requireNonNull(Delegation.pass(pooled, method, arguments)),
              (Connection) proxy,
              gate,
              null);
      case "prepareStatement" -> prepare((Connection) proxy, method, arguments);
      case "commit", "setAutoCommit", "releaseSavepoint" ->
          gate.explaining(() -> Delegation.pass(pooled, method, arguments));
      default -> Delegation.pass(pooled, method, arguments);
    };
  }

  private Statement prepare(Connection proxy, Method method, Object[] arguments)
      throws SQLException {
    List<ScriptStatement> parts = gate.parse((String) arguments[0]);
    if (parts.size() != 1) {
      // The driver would run the first and drop the rest without a word.
      throw Delegation.wrap(new BadInputException("Prepare exactly one statement at a time."));
    }
    Object[] rewritten = arguments.clone();
    rewritten[0] = parts.get(0).sql();
    Statement prepared = (Statement) requireNonNull(Delegation.pass(pooled, method, rewritten));
    return GuardedStatement.wrap(prepared, proxy, gate, parts.get(0));
  }

  private void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      if (!pooled.getAutoCommit()) {
        pooled.rollback();
      }
      if (gate.isFitForReuse()) {
        pooled.close();
      } else {
        discard();
      }
    } catch (SQLException unusable) {
      discard();
    } finally {
      databases.unpin();
    }
  }

  /** The pool closes in the background, by when the caller expects any lock to be gone. */
  private void discard() {
    gate.abandon();
    databases.plainPool().discard(pooled);
  }
}
