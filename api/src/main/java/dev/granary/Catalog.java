package dev.granary;

import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;

/** Table definitions. Names are case-sensitive. */
public interface Catalog {
  /** All tables, sorted by name. */
  List<Table> tables();

  /**
   * The views that SQL has made, sorted by name. Each can be described and read by its name, like a
   * table without a key. Snapshots and copies do not have them.
   */
  default List<Table> views() {
    return List.of();
  }

  Optional<Table> find(String table);

  /**
   * As {@link #find}, for a view too; throws {@link dev.granary.error.NotFoundException} for an
   * unknown table.
   */
  Table describe(String table);
}
