package dev.granary.internal.copy;

import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;

/**
 * Changes of type for work that goes on to write every value anew, so that the old ones need not
 * fit.
 */
public final class Overwriting {
  private Overwriting() {}

  /**
   * Converts the column in its place. If its values do not allow that, it is left empty, optional
   * and without a default.
   */
  public static void changeType(
      Transaction transaction, String table, String column, ColumnType type) {
    try {
      transaction.transaction(
          part -> part.metadata().alter(table, Alteration.changeType(column, type)));
    } catch (BadInputException | ConstraintViolationException misfit) {
      transaction.metadata().alter(table, Alteration.makeOptional(column));
      if (transaction.describe(table).column(column).defaultValue().isPresent()) {
        transaction.metadata().alter(table, Alteration.dropDefault(column));
      }
      transaction.updateWhere(table, Filter.notNull(column), Row.of(column, null));
      transaction.metadata().alter(table, Alteration.changeType(column, type));
    }
  }
}
