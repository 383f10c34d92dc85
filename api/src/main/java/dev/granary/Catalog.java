package dev.granary;

import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;

/** Table definitions. Names are case-sensitive. */
public interface Catalog {
  /** All tables, sorted by name. */
  List<Table> tables();

  Optional<Table> find(String table);

  /** As {@link #find}; throws {@link dev.granary.error.NotFoundException} for an unknown table. */
  Table describe(String table);
}
