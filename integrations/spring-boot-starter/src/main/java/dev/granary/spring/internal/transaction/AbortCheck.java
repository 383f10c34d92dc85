package dev.granary.spring.internal.transaction;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.transaction.support.TransactionSynchronization;

/**
 * After a failed statement, PostgreSQL answers a commit by rolling back, and its driver says
 * nothing. Spring keeps one of equal checks.
 */
record AbortCheck(Connection connection) implements TransactionSynchronization {
  @Override
  public void beforeCommit(boolean readOnly) {
    if (readOnly) {
      return;
    }
    try (Statement statement = connection.createStatement()) {
      statement.execute("SELECT 1");
    } catch (SQLException aborted) {
      throw new InvalidDataAccessApiUsageException(
          "A statement in this transaction failed, so all of it rolls back.", aborted);
    }
  }
}
