package dev.granary.internal.rule;

import static java.util.Objects.requireNonNull;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.internal.check.Keys;
import dev.granary.internal.check.TypeChange;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Makes an alteration of those that the first release had. Where they are not enough, it makes the
 * table anew.
 */
record AlterationByCopy(
    RuleKeepingSession rules, WriteSession backend, Route route, Table before, Table after)
    implements Alteration.Visitor<Table> {
  @Override
  public Table addColumn(Alteration.AddColumn add) {
    Column column = add.column();
    return add.fill() == null && column.defaultValue().isPresent()
        ? remake(row -> Defaults.fill(after, row))
        : pass(new Alteration.AddColumn(RuleAnnotation.hide(column), add.fill()));
  }

  @Override
  public Table dropColumn(Alteration.DropColumn drop) {
    return pass(drop);
  }

  @Override
  public Table renameColumn(Alteration.RenameColumn rename) {
    return pass(rename);
  }

  @Override
  public Table addIndex(Alteration.AddIndex add) {
    if (add.index().isPlain()) {
      return pass(add);
    }
    rules.rules(route, annotate()).checkUnique();
    return after;
  }

  @Override
  public Table dropIndex(Alteration.DropIndex drop) {
    return before.indexes().stream()
            .anyMatch(index -> index.isPlain() && index.columns().equals(drop.columns()))
        ? pass(drop)
        : annotate();
  }

  @Override
  public Table addReference(Alteration.AddReference add) {
    return pass(Alteration.addReference(add.reference().onDelete(Reference.OnDelete.NO_ACTION)));
  }

  @Override
  public Table dropReference(Alteration.DropReference drop) {
    return pass(drop);
  }

  @Override
  public Table describe(Alteration.Describe describe) {
    return pass(describe);
  }

  @Override
  public Table annotate(Alteration.Annotate annotate) {
    return pass(annotate);
  }

  @Override
  public Table renameTable(Alteration.RenameTable rename) {
    return remake(row -> row);
  }

  @Override
  public Table changeType(Alteration.ChangeType change) {
    String name = change.column();
    return remake(
        row ->
            row.get(name) == null
                ? row
                : row.with(
                    name,
                    TypeChange.convert(
                        before.column(name).type(), change.type(), requireNonNull(row.get(name)))));
  }

  @Override
  public Table setRequired(Alteration.SetRequired set) {
    if (set.required() && any(Filter.isNull(set.column()))) {
      throw Violations.required(before.name(), set.column());
    }
    return remake(row -> row);
  }

  @Override
  public Table setDefault(Alteration.SetDefault set) {
    return annotate();
  }

  @Override
  public Table addCheck(Alteration.AddCheck add) {
    if (any(Filter.not(add.check().filter()))) {
      throw Violations.check(before.name(), add.check().name());
    }
    return annotate();
  }

  @Override
  public Table dropCheck(Alteration.DropCheck drop) {
    return annotate();
  }

  private boolean any(Filter filter) {
    try (Stream<Row> rows = rules.rows(route, before, filter)) {
      return rows.findAny().isPresent();
    }
  }

  private Table pass(Alteration alteration) {
    backend.alter(route, backend.table(before.name()).orElseThrow(), alteration);
    return annotate();
  }

  private Table annotate() {
    Table stored = backend.table(before.name()).orElseThrow();
    Json next = RuleAnnotation.hide(after).annotations().get(RuleAnnotation.NAME);
    if (!Objects.equals(next, stored.annotations().get(RuleAnnotation.NAME))) {
      backend.alter(route, stored, Alteration.annotateTable(RuleAnnotation.NAME, next));
    }
    return after;
  }

  private Table remake(UnaryOperator<Row> change) {
    List<Table> referrers =
        rules.tables().stream()
            .filter(other -> !other.name().equals(before.name()) && !columnsTo(other).isEmpty())
            .toList();
    referrers.forEach(
        other ->
            columnsTo(other)
                .forEach(columns -> alter(other, new Alteration.DropReference(columns))));
    long highest = Keys.isCounted(before) ? rules.highestKey(before) : 0;
    Stream<Row> rows;
    try (Stream<Row> stored = rules.rows(route, before, Filter.all())) {
      rows = RowSpool.copyOf(stored.map(change).iterator());
    }
    try (rows) {
      rules.drop(List.of(route), List.of(before));
      rules.create(List.of(route), List.of(after));
      Table made = rules.table(after.name()).orElseThrow();
      rules.writeAll(route, made, rows.iterator(), WriteSession.OnExisting.FAIL);
      if (highest > 0) {
        rules.reserveKeys(made, highest);
      }
    }
    rules.checkReferences();
    for (Table other : referrers) {
      other.references().stream()
          .filter(reference -> columnsTo(other).contains(reference.columns()))
          .map(
              reference ->
                  reference.target().equals(before.name())
                      ? reference.to(after.name(), reference.targetColumns())
                      : reference)
          .forEach(reference -> alter(other, Alteration.addReference(reference)));
    }
    return after;
  }

  /** The columns by which another table refers to this one. */
  private List<List<String>> columnsTo(Table other) {
    return other.references().stream()
        .filter(reference -> reference.target().equals(before.name()))
        .map(Reference::columns)
        .distinct()
        .toList();
  }

  private void alter(Table other, Alteration alteration) {
    Table present = rules.table(other.name()).orElseThrow();
    rules.alter(rules.route(Operation.Kind.ALTER, present), present, alteration);
  }
}
