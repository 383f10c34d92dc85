package dev.granary.conformance.internal.model;

import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.internal.check.TypeChange;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The model's schema changes. Rows that break a new rule are refused by {@link Sheet}. */
final class Schema {
  private final Model model;

  Schema(Model model) {
    this.model = model;
  }

  void create(Table table) {
    checkFree(table.name(), "");
    model.set(new Sheet(table, List.of()));
  }

  void drop(List<String> names) {
    names.forEach(model::sheet);
    names.forEach(model::remove);
    checkTargets();
  }

  /** Returns the table's name afterwards. */
  String alter(String name, Alteration alteration) {
    Sheet sheet = model.sheet(name);
    try {
      Table next = alteration.applyTo(sheet.table());
      UnaryOperator<Row> change = alteration.accept(new RowChange(sheet.table(), next));
      List<Row> rows = sheet.rows().stream().map(change).toList();
      model.remove(name);
      model.set(new Sheet(next, rows));
      checkTargets();
      model.checkReferences();
      return next.name();
    } catch (BadInputException refused) {
      throw Refusal.of(BadInputException.class);
    }
  }

  /** The column lists of a table that a reference may point at. */
  static List<List<String>> targets(Table table) {
    return Stream.concat(
            Stream.of(table.keyColumns()),
            table.indexes().stream().filter(Index::identifiesRows).map(Index::columns))
        .toList();
  }

  private void checkFree(String name, String own) {
    Refusal.badInputIf(
        model.sheets().stream()
            .map(sheet -> sheet.table().name())
            .anyMatch(other -> !other.equals(own) && other.equalsIgnoreCase(name)));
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

  /**
   * Refuses what an alteration may not do, changes other tables' references, and returns what
   * becomes of a row.
   */
  private final class RowChange implements Alteration.Visitor<UnaryOperator<Row>> {
    private final Table before;
    private final Table after;

    RowChange(Table before, Table after) {
      this.before = before;
      this.after = after;
    }

    @Override
    public UnaryOperator<Row> addColumn(Alteration.AddColumn add) {
      Refusal.badInputIf(
          before.shape().columns().stream().anyMatch(add.column().name()::equalsIgnoreCase));
      return row ->
          row.with(
              add.column().name(),
              add.fill() != null
                  ? add.fill()
                  : add.column().defaultValue().flatMap(Default::constant).orElse(null));
    }

    @Override
    public UnaryOperator<Row> dropColumn(Alteration.DropColumn drop) {
      return row -> Cells.project(row, after.shape().columns());
    }

    @Override
    public UnaryOperator<Row> renameColumn(Alteration.RenameColumn rename) {
      Refusal.badInputIf(
          before.shape().columns().stream()
              .anyMatch(
                  other -> !other.equals(rename.from()) && other.equalsIgnoreCase(rename.to())));
      follow(
          reference ->
              reference.to(
                  after.name(),
                  reference.targetColumns().stream()
                      .map(name -> name.equals(rename.from()) ? rename.to() : name)
                      .toList()));
      return row -> after.shape().row(row.asMap().values().toArray());
    }

    @Override
    public UnaryOperator<Row> addIndex(Alteration.AddIndex add) {
      Refusal.badInputIf(
          after.indexes().stream()
              .anyMatch(index -> after.indexes().stream().filter(index::isLike).count() > 1));
      return row -> row;
    }

    @Override
    public UnaryOperator<Row> dropIndex(Alteration.DropIndex drop) {

      return row -> row;
    }

    @Override
    public UnaryOperator<Row> addReference(Alteration.AddReference add) {
      Reference added = add.reference();
      Refusal.badInputIf(
          before.references().stream()
              .anyMatch(
                  other ->
                      other.columns().equals(added.columns())
                          && other.target().equals(added.target())));
      return row -> row;
    }

    @Override
    public UnaryOperator<Row> dropReference(Alteration.DropReference drop) {

      return row -> row;
    }

    @Override
    public UnaryOperator<Row> describe(Alteration.Describe describe) {

      return row -> row;
    }

    @Override
    public UnaryOperator<Row> annotate(Alteration.Annotate annotate) {

      return row -> row;
    }

    @Override
    public UnaryOperator<Row> renameTable(Alteration.RenameTable rename) {
      checkFree(after.name(), before.name());
      follow(reference -> reference.to(after.name(), reference.targetColumns()));
      return row -> row;
    }

    @Override
    public UnaryOperator<Row> changeType(Alteration.ChangeType change) {
      String name = change.column();
      Refusal.badInputIf(
          before.keyColumns().contains(name)
              || before.references().stream()
                  .anyMatch(reference -> reference.columns().contains(name)));
      Refusal.badInputIf(
          model.sheets().stream()
              .flatMap(sheet -> sheet.table().references().stream())
              .anyMatch(
                  reference ->
                      reference.target().equals(before.name())
                          && reference.targetColumns().contains(name)));
      for (Index index : after.indexes()) {
        List<ColumnType> types =
            index.columns().stream().map(column -> after.column(column).type()).toList();
        Refusal.badInputIf(
            types.contains(ColumnType.JSON)
                || (index.ignoresCase() && !types.contains(ColumnType.TEXT)));
      }
      return row ->
          row.get(name) == null
              ? row
              : row.with(
                  name,
                  TypeChange.convert(
                      before.column(name).type(), change.type(), requireNonNull(row.get(name))));
    }

    @Override
    public UnaryOperator<Row> setRequired(Alteration.SetRequired set) {
      Refusal.badInputIf(
          set.required()
              ? before.references().stream()
                  .anyMatch(
                      reference ->
                          reference.onDelete() == Reference.OnDelete.SET_NULL
                              && reference.columns().contains(set.column()))
              : before.keyColumns().contains(set.column()));
      return row -> row;
    }

    @Override
    public UnaryOperator<Row> setDefault(Alteration.SetDefault set) {
      Refusal.badInputIf(before.keyColumns().contains(set.column()));
      return row -> row;
    }

    @Override
    public UnaryOperator<Row> addCheck(Alteration.AddCheck add) {
      Refusal.badInputIf(
          before.checks().stream().anyMatch(check -> check.name().equals(add.check().name())));
      return row -> row;
    }

    @Override
    public UnaryOperator<Row> dropCheck(Alteration.DropCheck drop) {

      return row -> row;
    }

    private void follow(UnaryOperator<Reference> change) {
      for (Sheet other : model.sheets()) {
        model.set(
            new Sheet(
                other
                    .table()
                    .withReferences(
                        other.table().references().stream()
                            .map(
                                reference ->
                                    reference.target().equals(before.name())
                                        ? change.apply(reference)
                                        : reference)
                            .toList()),
                other.rows()));
      }
    }
  }
}
