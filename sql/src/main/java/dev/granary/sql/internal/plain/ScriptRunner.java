package dev.granary.sql.internal.plain;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.Text;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;

/** {@link PlainSql} over a data source whose connections roll back when they are closed. */
public final class ScriptRunner implements PlainSql {
  private static final String BLOCK = "SAVEPOINT granary_script";

  private final DataSource source;
  private final Dialect dialect;

  public ScriptRunner(DataSource source, Dialect dialect) {
    this.source = source;
    this.dialect = dialect;
  }

  @Override
  public void run(String script, Listener listener) {
    if (!Text.isStorable(script)) {
      throw new BadInputException("SQL cannot hold a NUL or half a surrogate pair.");
    }
    List<ScriptStatement> statements = dialect.split(script);
    try (Connection connection = source.getConnection()) {
      if (statements.size() == 1 && statements.get(0).effect() == Effect.MAINTAIN) {
        execute(connection, statements.get(0).sql());
        return;
      }
      connection.setAutoCommit(false);
      if (statements.stream().anyMatch(statement -> statement.effect().writes())) {
        execute(connection, dialect.beginWriting());
      }
      for (ScriptStatement statement : statements) {
        try {
          run(connection, statement, listener);
        } catch (SQLException failure) {
          throw located(dialect.translate(failure), statement, statements.size());
        }
      }
      connection.commit();
    } catch (SQLException failure) {
      throw dialect.translate(failure);
    }
  }

  private void run(Connection connection, ScriptStatement statement, Listener listener)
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

  private void report(Connection connection, ScriptStatement statement, Listener listener)
      throws SQLException {
    try (PreparedStatement prepared = connection.prepareStatement(statement.sql())) {
      if (prepared.getParameterMetaData().getParameterCount() > 0) {
        // A driver may take a parameter without a value for null.
        throw new BadInputException(
            "The SQL at line %s has a parameter. Write its value out, or use the DataSource."
                .formatted(statement.line()));
      }
      if (prepared.execute()) {
        try (ResultSet result = prepared.getResultSet()) {
          ResultRows rows = new ResultRows(result, dialect);
          try (Stream<Row> stream = rows.stream()) {
            listener.rows(rows.columns(), stream);
          }
        }
      } else if (statement.effect() == Effect.WRITE_ROWS) {
        listener.changed(prepared.getLargeUpdateCount());
      }
    }
  }

  private static void execute(Connection connection, String sql) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.execute();
    }
  }

  private static GranaryException located(
      GranaryException failure, ScriptStatement statement, int statements) {
    return statements > 1 && failure instanceof BadInputException
        ? new BadInputException("Line " + statement.line() + ": " + failure.getMessage(), failure)
        : failure;
  }
}
