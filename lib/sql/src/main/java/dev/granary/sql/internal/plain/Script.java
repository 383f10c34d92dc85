package dev.granary.sql.internal.plain;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.Text;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.jdbc.Scripts;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;

/** A user's script, split into its statements. */
final class Script {
  private static final String BLOCK = "SAVEPOINT granary_script";

  private final List<ScriptStatement> statements;
  private final Dialect dialect;

  Script(String text, Dialect dialect) {
    if (!Text.isStorable(text)) {
      throw new BadInputException("SQL cannot hold a NUL or half a surrogate pair.");
    }
    this.statements = dialect.split(text);
    this.dialect = dialect;
  }

  /** Runs it as a transaction of its own, on a connection that rolls back when it is closed. */
  void runAlone(DataSource source, PlainSql.Listener listener) {
    try (Connection connection = source.getConnection()) {
      if (statements.size() == 1 && statements.get(0).effect() == Effect.MAINTAIN) {
        execute(connection, statements.get(0).sql());
        return;
      }
      connection.setAutoCommit(false);
      if (statements.stream().anyMatch(statement -> statement.effect().writes())) {
        execute(connection, dialect.beginWriting());
      }
      runInside(connection, listener);
      commit(connection);
    } catch (SQLException failure) {
      throw dialect.translate(failure);
    }
  }

  /** Runs it in a connection's open transaction. */
  void runInside(Connection connection, PlainSql.Listener listener) {
    for (ScriptStatement statement : statements) {
      try {
        run(connection, statement, listener);
      } catch (SQLException failure) {
        throw located(dialect.translate(failure), statement, statements.size());
      }
    }
  }

  private void run(Connection connection, ScriptStatement statement, PlainSql.Listener listener)
      throws SQLException {
    switch (statement.effect()) {
      case BEGIN -> execute(connection, BLOCK);
      case COMMIT -> execute(connection, "RELEASE " + BLOCK);
      case ROLLBACK -> {
        execute(connection, "ROLLBACK TO " + BLOCK);
        execute(connection, "RELEASE " + BLOCK);
      }
      default -> report(connection, statement, listener);
    }
  }

  private void report(Connection connection, ScriptStatement statement, PlainSql.Listener listener)
      throws SQLException {

    if (!dialect.isServer()) {
      refuseParameters(connection, statement);
    }
    try (Statement started = Scripts.start(connection, dialect, statement.sql())) {
      long changed = started.getLargeUpdateCount();
      ResultSet result = changed < 0 ? started.getResultSet() : null;
      if (result != null) {
        ResultRows rows = new ResultRows(result, dialect);
        try (result;
            Stream<Row> stream = rows.stream()) {
          listener.rows(rows.columns(), stream);
          Scripts.finish(dialect, started);
        }
      } else if (statement.effect() == Effect.WRITE_ROWS) {
        listener.changed(changed);
      }
    }
  }

  /** A driver may take a parameter without a value for null. */
  private static void refuseParameters(Connection connection, ScriptStatement statement)
      throws SQLException {
    try (PreparedStatement prepared = connection.prepareStatement(statement.sql())) {
      if (prepared.getParameterMetaData().getParameterCount() > 0) {
        throw new BadInputException(
            "The SQL at line %s has a parameter. Write its value out, or use the DataSource."
                .formatted(statement.line()));
      }
    }
  }

  private void commit(Connection connection) {
    try {
      connection.commit();
    } catch (SQLException failure) {
      throw dialect.translateCommit(failure);
    }
  }

  private void execute(Connection connection, String sql) throws SQLException {
    Scripts.start(connection, dialect, sql).close();
  }

  private static GranaryException located(
      GranaryException failure, ScriptStatement statement, int statements) {
    return statements > 1 && failure instanceof BadInputException
        ? new BadInputException("Line " + statement.line() + ": " + failure.getMessage(), failure)
        : failure;
  }
}
