package dev.granary.sql.internal.postgres.table;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.UnsupportedException;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.value.Row;
import java.util.List;
import java.util.function.Consumer;

/**
 * Writes a batch at once. If it is refused it is undone, and its rows are tried one by one to find
 * the one at fault.
 */
public final class BulkWrite {
  /** Below this, the savepoint costs more than it saves. */
  private static final int FEW_ROWS = 4;

  private BulkWrite() {}

  public static Batches.Sink sink(
      SqlConnection connection, Consumer<List<Row>> together, Consumer<Row> one) {
    return (batch, before) -> {
      if (batch.size() < FEW_ROWS
          || batch.get(0).columns().isEmpty()
          || !tryTogether(connection, batch, together)) {
        singly(batch, before, one);
      }
    };
  }

  private static boolean tryTogether(
      SqlConnection connection, List<Row> batch, Consumer<List<Row>> together) {
    try {
      return Savepoints.around(
          connection,
          () -> {
            together.accept(batch);
            return true;
          });
    } catch (ConstraintViolationException
        | BadInputException
        | UnsupportedException
        | LimitExceededException refused) {
      return false;
    }
  }

  private static void singly(List<Row> batch, long before, Consumer<Row> one) {
    long position = before;
    for (Row row : batch) {
      position++;
      try {
        one.accept(row);
      } catch (ConstraintViolationException violation) {
        throw violation.atPosition(position);
      } catch (BadInputException refused) {
        throw new BadInputException("Row " + position + ": " + refused.getMessage(), refused);
      }
    }
  }
}
