package dev.granary;

import dev.granary.schema.Alteration;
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
