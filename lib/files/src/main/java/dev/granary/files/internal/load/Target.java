package dev.granary.files.internal.load;

import dev.granary.internal.Names;
import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;

/**
 * The store that an import writes to, as far as planning needs it.
 *
 * @param keepsHistory whether a table that is dropped and made anew would lose its past
 */
record Target(List<Table> tables, boolean keepsHistory) {
  static final Target EMPTY = new Target(List.of(), false);

  /** Whatever the case of its name. */
  Optional<Table> find(String name) {
    String wanted = Names.fold(name);
    return tables.stream().filter(table -> Names.fold(table.name()).equals(wanted)).findFirst();
  }
}
