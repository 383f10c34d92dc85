package org.example.logbook;

import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.value.Row;

/** Alters a table. Other columns or indexes need its rows written anew, which also checks them. */
final class Alterations {
  private Alterations() {}

  static StoredTable apply(StoredTable stored, Alteration alteration) {
    Table table = stored.definition();
    Table next = alteration.applyTo(table);
    if (next.shape().equals(table.shape()) && next.indexes().equals(table.indexes())) {
      return stored.redefined(next);
    }
    StoredTable rewritten = StoredTable.empty(stored.log(), next);
    for (Row row : stored.matching(Filter.all())) {
      rewritten = rewritten.with(widened(table, row, alteration));
    }
    return rewritten;
  }

  /** The row with the column that an alteration brings. One that it takes away is not stored. */
  private static Row widened(Table table, Row row, Alteration alteration) {
    if (alteration instanceof Alteration.AddColumn add) {
      if (add.column().isRequired() && add.fill() == null) {
        throw Violations.required(table.name(), add.column().name());
      }
      return row.with(add.column().name(), add.fill());
    }
    return alteration instanceof Alteration.RenameColumn rename
        ? row.with(rename.to(), row.get(rename.from()))
        : row;
  }
}
