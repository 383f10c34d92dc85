package dev.granary;

import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.check.SchemaComparison;
import dev.granary.schema.Alteration;
import dev.granary.schema.Migration;
import dev.granary.schema.SchemaPlan;
import dev.granary.schema.Table;
import java.util.List;

/**
 * Reads and changes table definitions. Each call is all or nothing.
 *
 * <p>A name may be any text of 1 to 63 bytes in UTF-8. A name that is taken, or differs only by
 * case from one that is, is bad input.
 */
public interface Metadata extends Catalog {
  /**
   * Creates tables, which may refer to each other in any order. Each needs a key. A reference to a
   * table that doesn't exist is not found; any other fault in a definition is bad input.
   */
  void create(List<Table> tables);

  default void create(Table... tables) {
    create(List.of(tables));
  }

  /**
   * As {@link Table#of(String, Class)}, with this store's naming and converters. It creates
   * nothing.
   */
  default Table define(String name, Class<? extends Record> type) {
    return Table.of(name, type);
  }

  /**
   * Creates the tables that are missing, and adds what the others lack: columns that are optional
   * or have a default, defaults, indexes, references and checks. It drops and changes nothing, and
   * any number of processes may call it at once. A plan with obstacles is bad input.
   *
   * @return what this call has done
   */
  default SchemaPlan ensure(List<Table> tables) {
    throw new UnsupportedException("This Metadata cannot ensure tables.");
  }

  default SchemaPlan ensure(Table... tables) {
    return ensure(List.of(tables));
  }

  /** What {@link #ensure} would do. */
  default SchemaPlan plan(List<Table> tables) {
    return SchemaComparison.plan(tables(), tables);
  }

  /** Refuses, as bad input, a store for which the {@link #plan} is not empty. */
  default void verify(List<Table> tables) {
    SchemaPlan plan = plan(tables);
    if (!plan.isEmpty()) {
      throw new BadInputException(
          "The store's tables are not as the application needs them.\n" + plan);
    }
  }

  /**
   * Runs the steps that the store has not run yet, in order, each in a transaction with its record
   * in {@link Migration#TABLE}. Of several processes, one runs a step and the others wait. A step
   * that has been edited, renamed or moved since it ran is bad input.
   *
   * @return the names of the steps that this call has run
   */
  default List<String> migrate(List<Migration> steps) {
    throw new UnsupportedException("This Metadata cannot migrate.");
  }

  /** Applies changes in order, and returns the new definition. */
  Table alter(String table, List<Alteration> alterations);

  default Table alter(String table, Alteration... alterations) {
    return alter(table, List.of(alterations));
  }

  /**
   * Drops tables with their rows. It is a constraint violation if a table that stays has a
   * reference to one of them, whether or not it has rows.
   */
  void drop(List<String> tables);

  default void drop(String... tables) {
    drop(List.of(tables));
  }

  /**
   * How far the counter of a table's generated long key has got: no key above it has been
   * generated. It is 0 for a table without such a key.
   */
  long highestKey(String table);

  /**
   * Makes all keys that a table generates from now on higher than a number. A table without a
   * generated long key is bad input.
   */
  void reserveKeys(String table, long highest);
}
