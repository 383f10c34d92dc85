package dev.granary.conformance.internal.model;

import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;

/** The model's deletions, with what they do to the rows that refer to the deleted ones. */
record Deletions(Model model) {
  void delete(String table, List<Row> rows) {
    if (rows.isEmpty()) {
      return;
    }
    model.set(model.sheet(table).delete(rows));
    for (Sheet other : model.sheets()) {
      String child = other.table().name();
      for (Reference reference : other.table().references()) {
        List<Row> orphans =
            model.sheet(child).rows().stream()
                .filter(
                    row ->
                        reference.target().equals(table)
                            && rows.stream()
                                .anyMatch(
                                    gone ->
                                        Cells.joins(
                                            row,
                                            reference.columns(),
                                            gone,
                                            reference.targetColumns())))
                .toList();
        if (reference.onDelete() == Reference.OnDelete.CASCADE) {
          delete(child, orphans);
        } else if (reference.onDelete() == Reference.OnDelete.SET_NULL) {
          model.set(
              model
                  .sheet(child)
                  .update(
                      orphans,
                      Row.Shape.of(reference.columns())
                          .row(new Object[reference.columns().size()])));
        }
      }
    }
  }

  boolean actOn(String table) {
    return model.sheets().stream()
        .flatMap(sheet -> sheet.table().references().stream())
        .anyMatch(
            reference ->
                reference.target().equals(table)
                    && reference.onDelete() != Reference.OnDelete.NO_ACTION);
  }

  /**
   * Replaces the rows of a table on which deletions act: those whose keys are gone are deleted, and
   * the rest are put.
   */
  void replace(Sheet before, List<Row> given) {
    Table bare = before.table().withChecks(List.of()).withIndexes(List.of());
    given.forEach(row -> new Sheet(bare, List.of(before.whole(row))));
    Sheet wanted = new Sheet(bare, given.stream().map(before::whole).toList());
    // A row that stays gets its new parent first, and so does not go with its old one.
    for (Row row : given) {
      for (Reference reference : bare.references()) {
        Sheet now = model.sheet(bare.name());
        if (reference.target().equals(bare.name())
            && reference.onDelete() == Reference.OnDelete.CASCADE) {
          model.set(
              now.update(
                  now.find(row).stream().toList(),
                  Cells.project(before.whole(row), reference.columns())));
        }
      }
    }
    delete(
        bare.name(),
        model.sheet(bare.name()).rows().stream()
            .filter(row -> wanted.find(row).isEmpty())
            .toList());
    given.forEach(
        row -> model.set(model.sheet(bare.name()).write(Sheet.Write.PUT, before.whole(row))));
  }
}
