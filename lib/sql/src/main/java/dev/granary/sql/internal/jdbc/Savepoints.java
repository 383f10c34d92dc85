package dev.granary.sql.internal.jdbc;

import dev.granary.internal.Resources;
import java.util.List;
import java.util.function.Supplier;

/**
 * Parts of a transaction that can be undone alone. They nest, as the innermost of a name is meant.
 */
public final class Savepoints {
  private Savepoints() {}

  public static void begin(SqlConnection connection) {
    connection.execute("SAVEPOINT granary_part");
  }

  public static void end(SqlConnection connection, boolean keep) {
    if (!keep) {
      connection.defer(List.of());
      connection.execute("ROLLBACK TO SAVEPOINT granary_part");
    }
    connection.execute("RELEASE SAVEPOINT granary_part");
  }

  /** Runs work all or nothing. Outside a transaction, SQLite makes it one. */
  public static <T> T around(SqlConnection connection, Supplier<T> work) {
    begin(connection);
    try {
      T result = work.get();
      end(connection, true);
      return result;
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(failure, () -> end(connection, false));
      throw failure;
    }
  }
}
