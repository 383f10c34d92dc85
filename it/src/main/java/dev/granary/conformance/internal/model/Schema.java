package dev.granary.conformance.internal.model;

import static java.util.Objects.requireNonNull;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The model's schema changes. Rows that break a new rule are refused by {@link Sheet}. */
final class Schema {
  private final Model model;

  Schema(Model model) {
    this.model = model;
  }

  void create(Table table) {
    Refusal.badInputIf(
        model.sheets().stream()
            .anyMatch(sheet -> sheet.table().name().equalsIgnoreCase(table.name())));
    model.set(new Sheet(table, List.of()));
  }

  void drop(List<String> names) {
    names.forEach(model::sheet);
    names.forEach(model::remove);
    checkTargets();
  }

  void alter(String name, Alteration alteration) {
    Sheet sheet = model.sheet(name);
    if (alteration instanceof Alteration.AddColumn add) {
      String column = add.column().name();
      Refusal.badInputIf(sheet.columns().stream().anyMatch(column::equalsIgnoreCase));
      model.set(
          new Sheet(
              sheet.table().column(add.column()),
              sheet.rows().stream().map(row -> row.with(column, add.fill())).toList()));
    } else if (alteration instanceof Alteration.DropColumn drop) {
      removeColumn(sheet, drop.column());
    } else if (alteration instanceof Alteration.RenameColumn rename) {
      rename(sheet, rename.from(), rename.to());
    } else {
      model.set(new Sheet(redefine(sheet.table(), alteration), sheet.rows()));
    }
    checkTargets();
    model.checkReferences();
  }

  private static Table redefine(Table table, Alteration alteration) {
    if (alteration instanceof Alteration.AddIndex add) {
      Refusal.badInputIf(
          table.indexes().stream()
              .anyMatch(index -> index.columns().equals(add.index().columns())));
      return table.index(add.index());
    }
    if (alteration instanceof Alteration.DropIndex drop) {
      List<Index> kept = without(table.indexes(), index -> index.columns().equals(drop.columns()));
      Refusal.badInputIf(kept.equals(table.indexes()));
      return table.withIndexes(kept);
    }
    if (alteration instanceof Alteration.AddReference add) {
      Reference added = add.reference();
      Refusal.badInputIf(
          table.references().stream()
              .anyMatch(
                  other ->
                      other.columns().equals(added.columns())
                          && other.target().equals(added.target())));
      return table.references(added);
    }
    if (alteration instanceof Alteration.DropReference drop) {
      List<Reference> kept =
          without(table.references(), other -> other.columns().equals(drop.columns()));
      Refusal.badInputIf(kept.equals(table.references()));
      return table.withReferences(kept);
    }
    if (alteration instanceof Alteration.Annotate annotate) {
      return table.annotate(annotate.name(), annotate.value());
    }
    Alteration.Describe describe = (Alteration.Describe) alteration;
    return table.changeColumn(
        requireNonNull(describe.column()), column -> column.describedAs(describe.description()));
  }

  private void removeColumn(Sheet sheet, String name) {
    Table table = sheet.table();
    Refusal.badInputIf(table.keyColumns().contains(name));
    Table next =
        table
            .withColumns(without(table.columns(), column -> column.name().equals(name)))
            .withIndexes(without(table.indexes(), index -> index.columns().contains(name)))
            .withReferences(
                without(table.references(), reference -> reference.columns().contains(name)));
    model.set(
        new Sheet(
            next,
            sheet.rows().stream().map(row -> Cells.project(row, next.shape().columns())).toList()));
  }

  private void rename(Sheet sheet, String from, String to) {
    Refusal.badInputIf(
        sheet.columns().stream()
            .anyMatch(other -> !other.equals(from) && other.equalsIgnoreCase(to)));
    UnaryOperator<List<String>> renamed =
        names -> names.stream().map(name -> name.equals(from) ? to : name).toList();
    Table table = sheet.table();
    Column old = table.column(from);
    Column column = Column.of(to, old.type()).describedAs(old.description());
    Table next =
        table
            .changeColumn(from, unused -> old.isRequired() ? column.required() : column)
            .key(renamed.apply(table.keyColumns()))
            .withIndexes(
                table.indexes().stream()
                    .map(index -> new Index(renamed.apply(index.columns()), index.unique()))
                    .toList())
            .withReferences(
                table.references().stream()
                    .map(
                        own ->
                            Reference.of(
                                renamed.apply(own.columns()), own.target(), own.targetColumns()))
                    .toList());
    model.set(
        new Sheet(
            next,
            sheet.rows().stream()
                .map(row -> next.shape().row(row.asMap().values().toArray()))
                .toList()));

    for (Sheet other : model.sheets()) {
      List<Reference> references = new ArrayList<>(other.table().references());
      references.replaceAll(
          reference ->
              reference.target().equals(table.name())
                  ? Reference.of(
                      reference.columns(), table.name(), renamed.apply(reference.targetColumns()))
                  : reference);
      model.set(new Sheet(other.table().withReferences(references), other.rows()));
    }
  }

  /** The column lists of a table that a reference may point at. */
  static List<List<String>> targets(Table table) {
    return Stream.concat(
            Stream.of(table.keyColumns()),
            table.indexes().stream().filter(Index::unique).map(Index::columns))
        .toList();
  }

  private void checkTargets() {
    for (Sheet sheet : model.sheets()) {
      for (Reference reference : sheet.table().references()) {
        Optional<Table> target = model.find(reference.target()).map(Sheet::table);
        Refusal.violationIf(
            target.isEmpty() || !targets(target.get()).contains(reference.targetColumns()),
            Kind.REFERENCE);
      }
    }
  }

  private static <T> List<T> without(List<T> items, Predicate<T> unwanted) {
    return items.stream().filter(unwanted.negate()).toList();
  }
}
