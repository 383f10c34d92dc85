package dev.granary.sql.internal.jdbc;

import dev.granary.sql.internal.statement.Dialect;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;

/** Runs SQL that has no parameters exactly as it is written. */
public final class Scripts {
  private static final int FETCH_ROWS = 500;

  private Scripts() {}

  /** Runs one statement, and returns it with its result for the caller to close. */
  public static Statement start(Connection connection, Dialect dialect, String sql)
      throws SQLException {
    Statement statement =
        dialect.isServer() ? connection.createStatement() : connection.prepareStatement(sql);
    try {
      if (dialect.isServer()) {
        statement.setEscapeProcessing(false);
        statement.setFetchSize(FETCH_ROWS);
        statement.execute(sql);
      } else {
        ((PreparedStatement) statement).execute();
      }
      return statement;
    } catch (SQLException | RuntimeException failure) {
      try (statement) {
        throw failure;
      }
    }
  }
}
