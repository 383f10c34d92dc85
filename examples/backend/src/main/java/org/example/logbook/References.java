package org.example.logbook;

import dev.granary.query.Filter;
import dev.granary.schema.Alteration.RenameColumn;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.value.Row;
import java.util.List;

/** Keeps the references of a transaction's tables whole. */
final class References {
  private final Catalog catalog;

  /** Any state in which all references held. Tables that are as they were then need no check. */
  private Manifest sound;

  References(Catalog catalog, Manifest committed) {
    this.catalog = catalog;
    this.sound = committed;
  }

  void check() {
    for (StoredTable table : catalog.tables()) {
      for (Reference reference : table.definition().references()) {
        StoredTable target = catalog.get(reference.target());
        if (hasChanged(table) || hasChanged(target)) {
          check(table, reference, target.tree(reference.targetColumns()));
        }
      }
    }
    sound = catalog.state(sound, sound.logLength());
  }

  /** Renames a column in all references to its table. */
  void follow(String target, RenameColumn rename) {
    for (StoredTable stored : catalog.tables()) {
      Table table = stored.definition();
      List<Reference> next =
          table.references().stream()
              .map(old -> old.target().equals(target) ? renamed(old, rename) : old)
              .toList();
      if (!next.equals(table.references())) {
        catalog.put(stored.redefined(table.withReferences(next)));
      }
    }
  }

  private boolean hasChanged(StoredTable table) {
    return !table.roots().equals(sound.tables().get(table.definition().name()));
  }

  private static void check(StoredTable table, Reference reference, Tree targets) {
    Row.Shape shape = Row.Shape.of(reference.targetColumns());
    for (Row row : table.matching(Filter.all())) {
      Row wanted = shape.row(reference.columns().stream().map(row::get).toArray());
      if (wanted.hasValues(shape.columns()) && targets.find(wanted).isEmpty()) {
        throw Violations.withValues(
            Violations.reference(table.definition().name(), reference), row);
      }
    }
  }

  private static Reference renamed(Reference reference, RenameColumn rename) {
    List<String> columns =
        reference.targetColumns().stream()
            .map(column -> column.equals(rename.from()) ? rename.to() : column)
            .toList();
    return Reference.of(reference.columns(), reference.target(), columns);
  }
}
