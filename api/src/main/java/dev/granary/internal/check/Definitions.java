package dev.granary.internal.check;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks one schema change against all the tables of a store. */
public final class Definitions {
  private final Map<String, Table> tables = new LinkedHashMap<>();

  public Definitions(List<Table> existing) {
    existing.forEach(table -> tables.put(table.name(), table));
  }

  public static NotFoundException noSuchTable(String name, Collection<String> names) {
    return new NotFoundException(
        "There is no table %s. %s"
            .formatted(
                quote(name),
                names.isEmpty() ? "The store has no tables." : Names.suggest(name, names)));
  }

  /** The one reference that has these columns and, unless it is null, this target. */
  public static Reference onlyReference(Table from, List<String> columns, @Nullable String target) {
    columns.forEach(from::column);
    List<Reference> found =
        from.references().stream()
            .filter(reference -> reference.columns().equals(columns))
            .filter(reference -> target == null || reference.target().equals(target))
            .toList();
    if (found.size() != 1) {
      throw new BadInputException(
          "A link needs exactly one reference from %s of table %s%s, and there are %s."
              .formatted(
                  quote(columns),
                  quote(from.name()),
                  target == null ? "" : " to table " + quote(target),
                  found.size()));
    }
    return found.get(0);
  }

  public Table table(String name) {
    Table table = tables.get(name);
    if (table == null) {
      throw noSuchTable(name, tables.keySet());
    }
    return table;
  }

  /** Returns the definitions as the store will describe them. */
  public List<Table> checkCreate(List<Table> given) {
    List<Table> created = given.stream().map(Definitions::canonical).toList();
    created.forEach(Definitions::checkAlone);
    Names.checkDistinct(
        "table",
        Stream.concat(tables.keySet().stream(), created.stream().map(Table::name)).toList());
    created.forEach(table -> tables.put(table.name(), table));
    return created.stream().map(this::complete).toList();
  }

  /** Returns the alteration with its fill value converted and its reference completed. */
  public Alteration checkAlter(Table table, Alteration alteration) {
    Table after = alteration.applyTo(table);
    checkColumnNames(after);
    return alteration.accept(new AlterationCheck(table, after));
  }

  public List<Table> checkDrop(List<String> names) {
    List<Table> dropped = names.stream().distinct().map(this::table).toList();
    names.forEach(tables::remove);
    for (Table table : tables.values()) {
      for (Reference reference : table.references()) {
        if (names.contains(reference.target())) {
          throw inUse(table, reference);
        }
      }
    }
    return dropped;
  }

  private void checkStillReachable(Table before, Table after) {
    tables.put(after.name(), after);
    for (Table table : tables.values()) {
      for (Reference reference : table.references()) {
        if (reference.target().equals(after.name())
            && isUnique(before, reference.targetColumns())
            && !isUnique(after, reference.targetColumns())) {
          throw inUse(table, reference);
        }
      }
    }
  }

  private static ConstraintViolationException inUse(Table table, Reference reference) {
    return new ConstraintViolationException(
        Kind.REFERENCE,
        table.name(),
        reference.columns(),
        "Table %s refers, by %s, to %s of table %s. Drop that reference first."
            .formatted(
                quote(table.name()),
                quote(reference.columns()),
                quote(reference.targetColumns()),
                quote(reference.target())));
  }

  private static void checkAlone(Table table) {
    Names.check("table", table.name());
    checkColumnNames(table);
    if (table.keyColumns().isEmpty()) {
      throw new BadInputException(
          "Table %s has no key. Name its key columns, or add a generated key."
              .formatted(quote(table.name())));
    }
    checkColumnList(table, table.keyColumns(), "a key");
    table.columns().forEach(column -> checkGenerated(table, column));
    checkRules(table);
  }

  private static void checkColumnNames(Table table) {
    if (table.columns().size() > Limits.COLUMNS) {
      throw new LimitExceededException(
          "Table %s has more than %s columns. Split it."
              .formatted(quote(table.name()), Limits.COLUMNS));
    }
    table.shape().columns().forEach(name -> Names.check("column", name));
    Names.checkDistinct("column", table.shape().columns());
  }

  public static boolean canBeGenerated(Table table, Column column) {
    return (column.type() == ColumnType.LONG || column.type() == ColumnType.UUID)
        && table.keyColumns().equals(List.of(column.name()));
  }

  private static void checkGenerated(Table table, Column column) {
    if (column.defaultValue().isPresent() && table.keyColumns().contains(column.name())) {
      throw new BadInputException(
          Cells.place(table, column) + "A key column can have no default. Use a generated key.");
    }
    if (column.isGenerated() && column.defaultValue().isEmpty() && !canBeGenerated(table, column)) {
      throw new BadInputException(
          Cells.place(table, column) + "Only a key of one long or uuid column can be generated.");
    }
  }

  /** The table with the filters of its rules checked. */
  public static Table canonical(Table table) {
    Table next = table.withIndexes(List.of()).withChecks(List.of());
    for (Index index : table.indexes()) {
      next = next.index(index);
    }
    for (Check check : table.checks()) {
      next = next.check(check.name(), check.filter());
    }
    return next;
  }

  private static void checkRules(Table table) {
    for (int at = 0; at < table.indexes().size(); at++) {
      checkIndex(table.withIndexes(table.indexes().subList(0, at)), table.indexes().get(at));
    }
    checkChecks(table);
  }

  /** Checks an index that is to be added. */
  private static void checkIndex(Table table, Index index) {
    checkColumnList(table, index.columns(), "an index");
    if (table.indexes().stream().anyMatch(index::isLike)) {
      throw new BadInputException(
          "Table %s already has an index on %s."
              .formatted(quote(table.name()), quote(index.columns())));
    }
    if (index.ignoresCase() && !types(table, index.columns()).contains(ColumnType.TEXT)) {
      throw new BadInputException(
          "The index on %s of table %s has no text column, so it cannot ignore case."
              .formatted(quote(index.columns()), quote(table.name())));
    }
    checkPortable(table, index.usedColumns(), !index.isPlain());
  }

  private static void checkChecks(Table table) {
    Names.checkDistinct(
        "check", table.checks().stream().map(check -> Names.check("check", check.name())).toList());
  }

  private static void checkPortable(Table table, Set<String> columns, boolean isRule) {
    for (String name : columns) {
      if (isRule && table.column(name).nativeType().isPresent()) {
        throw new UnsupportedException(
            Cells.place(table, table.column(name))
                + "It has a native type, so write this rule in SQL.");
      }
    }
  }

  private static void checkSetNull(Table table, Reference reference) {
    for (String name : reference.columns()) {
      if (reference.onDelete() == Reference.OnDelete.SET_NULL && table.column(name).isRequired()) {
        throw new BadInputException(
            Cells.place(table, table.column(name))
                + "It cannot both be required and be set to null when its target is deleted.");
      }
    }
  }

  private static void checkColumnList(Table table, List<String> columns, String use) {
    columns.forEach(column -> Cells.comparable(table, column, "part of " + use));
    if (columns.isEmpty() || Set.copyOf(columns).size() != columns.size()) {
      throw new BadInputException(
          "In table %s, %s needs one or more columns, each named once."
              .formatted(quote(table.name()), use));
    }
    if (columns.size() > Limits.INDEX_COLUMNS) {
      throw new LimitExceededException(
          "In table %s, %s has more than %s columns."
              .formatted(quote(table.name()), use, Limits.INDEX_COLUMNS));
    }
  }

  private Table complete(Table table) {
    Table keyed = table.key(table.keyColumns()).withLabels(Set.of());
    Table completed =
        keyed.withReferences(
            table.references().stream().map(reference -> complete(keyed, reference)).toList());
    checkDistinct(completed);
    return completed;
  }

  private Reference complete(Table table, Reference reference) {
    List<String> columns = reference.columns();
    checkColumnList(table, columns, "a reference");
    Table target = table(reference.target());
    List<String> targetColumns =
        reference.targetColumns().isEmpty() ? target.keyColumns() : reference.targetColumns();
    String subject =
        "The reference from %s of table %s to %s of table %s"
            .formatted(
                quote(columns), quote(table.name()), quote(targetColumns), quote(target.name()));
    if (!isUnique(target, targetColumns)) {
      throw new BadInputException(subject + " must point at the key or at a unique index.");
    }
    if (!types(table, columns).equals(types(target, targetColumns))) {
      throw new BadInputException(
          "%s joins %s to %s. Give both sides the same types."
              .formatted(subject, types(table, columns), types(target, targetColumns)));
    }
    Reference completed =
        Reference.of(columns, target.name(), targetColumns).onDelete(reference.onDelete());
    checkSetNull(table, completed);
    return completed;
  }

  private static void checkDistinct(Table table) {
    Set<List<Object>> seen = new HashSet<>();
    for (Reference reference : table.references()) {
      if (!seen.add(List.of(reference.columns(), reference.target()))) {
        throw new BadInputException(
            "Table %s already has a reference from %s to table %s."
                .formatted(
                    quote(table.name()), quote(reference.columns()), quote(reference.target())));
      }
    }
  }

  private static boolean isUnique(Table table, List<String> columns) {
    return !columns.isEmpty()
        && (table.keyColumns().equals(columns)
            || table.indexes().contains(new Index(columns, true)));
  }

  private static List<ColumnType> types(Table table, List<String> columns) {
    return columns.stream().map(column -> table.column(column).type()).toList();
  }

  /** What each kind of alteration must satisfy, beyond leaving valid column names. */
  private final class AlterationCheck implements Alteration.Visitor<Alteration> {
    private final Table before;
    private final Table after;

    AlterationCheck(Table before, Table after) {
      this.before = before;
      this.after = after;
    }

    @Override
    public Alteration addColumn(Alteration.AddColumn add) {
      Column column = add.column();
      checkGenerated(after, column);
      // All rows get the same time, as they would from one statement.
      Object fill =
          add.fill() != null
              ? add.fill()
              : column
                  .defaultValue()
                  .filter(value -> value.kind() != Default.Kind.NEW_UUID)
                  .map(value -> value.next(column.type()))
                  .orElse(null);
      return fill == null ? add : Alteration.addColumn(column, Cells.check(before, column, fill));
    }

    @Override
    public Alteration dropColumn(Alteration.DropColumn drop) {
      checkStillReachable(before, after);
      return drop;
    }

    @Override
    public Alteration renameColumn(Alteration.RenameColumn rename) {
      return rename;
    }

    @Override
    public Alteration addIndex(Alteration.AddIndex add) {
      Index index = add.index().where(RuleFilters.canonical(before, add.index().filter()));
      checkIndex(before, index);
      return Alteration.addIndex(index);
    }

    @Override
    public Alteration dropIndex(Alteration.DropIndex drop) {
      checkStillReachable(before, after);
      return drop;
    }

    @Override
    public Alteration addReference(Alteration.AddReference add) {
      Reference reference = complete(before, add.reference());
      checkDistinct(before.references(reference));
      return Alteration.addReference(reference);
    }

    @Override
    public Alteration dropReference(Alteration.DropReference drop) {
      return drop;
    }

    @Override
    public Alteration describe(Alteration.Describe describe) {
      return describe;
    }

    @Override
    public Alteration annotate(Alteration.Annotate annotate) {
      return annotate;
    }

    @Override
    public Alteration renameTable(Alteration.RenameTable rename) {
      Names.checkDistinct(
          "table",
          Stream.concat(
                  tables.keySet().stream().filter(name -> !name.equals(before.name())),
                  Stream.of(after.name()))
              .toList());
      return rename;
    }

    @Override
    public Alteration changeType(Alteration.ChangeType change) {
      String name = change.column();
      Column column = before.column(name);
      Keys.columns(before);
      refuseIf(
          before.keyColumns().contains(name),
          name,
          "A key column keeps its type. Copy the rows to a new table.");
      refuseIf(
          column.isGenerated() && column.defaultValue().isEmpty(),
          name,
          "SQL gave it a default or formula. Drop that first, or change the type with SQL.");
      for (Table table : tables.values()) {
        for (Reference reference : table.references()) {
          refuseIf(
              (table.name().equals(before.name()) && reference.columns().contains(name))
                  || (reference.target().equals(before.name())
                      && reference.targetColumns().contains(name)),
              name,
              "The reference from %s of table %s uses it. Drop that reference first."
                  .formatted(quote(reference.columns()), quote(table.name())));
        }
      }
      after.indexes().stream()
          .filter(index -> index.columns().contains(name))
          .forEach(index -> checkIndex(after.withIndexes(List.of()), index));
      return change;
    }

    @Override
    public Alteration setRequired(Alteration.SetRequired set) {
      refuseIf(
          !set.required() && before.keyColumns().contains(set.column()),
          set.column(),
          "A key column is always required.");
      after.references().stream()
          .filter(reference -> set.required() && reference.columns().contains(set.column()))
          .forEach(reference -> checkSetNull(after, reference));
      return set;
    }

    @Override
    public Alteration setDefault(Alteration.SetDefault set) {
      refuseIf(
          before.keyColumns().contains(set.column()),
          set.column(),
          "A key column can have no default. Use a generated key.");
      refuseIf(
          !before.column(set.column()).filler().allowsUpdates(),
          set.column(),
          "The database fills it. Change that with SQL.");
      checkPortable(before, Set.of(set.column()), set.value() != null);
      return set;
    }

    @Override
    public Alteration addCheck(Alteration.AddCheck add) {
      checkChecks(after);
      checkPortable(before, add.check().columns(), true);
      return Alteration.addCheck(
          add.check().name(), RuleFilters.canonical(before, add.check().filter()));
    }

    @Override
    public Alteration dropCheck(Alteration.DropCheck drop) {
      return drop;
    }

    private void refuseIf(boolean wrong, String column, String reason) {
      if (wrong) {
        throw new BadInputException(Cells.place(before, before.column(column)) + reason);
      }
    }
  }
}
