package dev.granary.sql.internal.postgres.dependents;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnsupportedException;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Runs statements that depend on each other in ways that only PostgreSQL knows. */
public final class Attempts {
  private Attempts() {}

  /**
   * Tries each item until no more succeed, and returns why each of the rest fails. An item is all
   * or nothing.
   */
  public static <T> Map<T, GranaryException> untilSettled(
      SqlConnection connection, Collection<T> items, Consumer<T> attempt) {
    Map<T, GranaryException> failures = new LinkedHashMap<>();
    List<T> left = List.copyOf(items);
    for (int before = -1;
        !left.isEmpty() && left.size() != before;
        left = List.copyOf(failures.keySet())) {
      before = left.size();
      failures.clear();
      for (T item : left) {
        try {
          Savepoints.around(
              connection,
              () -> {
                attempt.accept(item);
                return true;
              });
        } catch (BadInputException
            | PermissionDeniedException
            | UnsupportedException
            | ConstraintViolationException refused) {
          failures.put(item, refused);
        }
      }
    }
    return failures;
  }

  /** Runs statements in an order that works, or throws the failure of one that never does. */
  public static void all(SqlConnection connection, Collection<String> statements) {
    untilSettled(connection, statements, connection::executeOnce).values().stream()
        .findFirst()
        .ifPresent(
            failure -> {
              throw failure;
            });
  }
}
