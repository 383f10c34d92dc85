package dev.granary.sql.internal.jdbc;

import dev.granary.sql.internal.statement.Dialect;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** Runs SQL that has no parameters exactly as it is written. */
public final class Scripts {
  private static final int FETCH_ROWS = 500;

  private Scripts() {}

  /**
   * A server runs a query only as far as its rows are fetched, and the query may call functions
   * that write.
   */
  public static void finish(Dialect dialect, Statement statement) throws SQLException {
    ResultSet result = dialect.isServer() ? statement.getResultSet() : null;
    while (result != null && result.next()) {
      statement.clearWarnings();
    }
  }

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
