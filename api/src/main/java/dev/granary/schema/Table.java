package dev.granary.schema;

import static dev.granary.internal.Names.quote;
import static java.util.Comparator.comparing;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.check.RuleFilters;
import dev.granary.internal.record.RecordType;
import dev.granary.query.Filter;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A table's definition. Immutable: methods that change something return a copy. The whole is
 * checked when a store creates the table.
 *
 * <p>Columns keep their order. Indexes, references and checks are kept sorted, so the order in
 * which they were declared takes no part in equality.
 */
public final class Table {
  private final String name;
  private final List<Column> columns;
  private final List<String> key;
  private final List<Index> indexes;
  private final List<Reference> references;
  private final List<Check> checks;
  private final Notes notes;
  private final Set<String> labels;
  private final Row.Shape shape;

  private Table(
      String name,
      List<Column> columns,
      List<String> key,
      List<Index> indexes,
      List<Reference> references,
      List<Check> checks,
      Notes notes,
      Set<String> labels) {
    this.name = name;
    this.columns = List.copyOf(columns);
    this.key = List.copyOf(key);
    this.indexes =
        indexes.stream()
            .sorted(
                comparing((Index index) -> order(index.columns()))
                    .thenComparing(index -> !index.isPlain())
                    .thenComparing(Index::toString))
            .toList();
    this.references =
        references.stream()
            .sorted(
                comparing((Reference reference) -> order(reference.columns()))
                    .thenComparing(Reference::target))
            .toList();
    this.checks = checks.stream().sorted(comparing(Check::name)).toList();
    this.notes = notes;
    this.labels = Set.copyOf(labels);
    this.shape = Row.Shape.of(columns.stream().map(Column::name).toList());
  }

  /** A table with no columns yet. */
  public static Table of(String name) {
    return of(name, List.of());
  }

  public static Table of(String name, List<Column> columns) {
    return new Table(
        name, columns, List.of(), List.of(), List.of(), List.of(), Notes.NONE, Set.of());
  }

  /**
   * A table with a column for each component of a record, as {@link
   * dev.granary.record.RecordReader} describes. Components of primitive types are required.
   */
  public static Table of(String name, Class<? extends Record> type) {
    return RecordType.of(type).define(name);
  }

  public String name() {
    return name;
  }

  public List<Column> columns() {
    return columns;
  }

  /** The names of all columns, in order. */
  public Row.Shape shape() {
    return shape;
  }

  public boolean hasColumn(String column) {
    return shape.indexOf(column) >= 0;
  }

  /** Returns a column. An unknown name is bad input. */
  public Column column(String column) {
    int index = shape.indexOf(column);
    if (index < 0) {
      throw new BadInputException(
          "Table %s has no column %s. %s"
              .formatted(quote(name), quote(column), Names.suggest(column, shape.columns())));
    }
    return columns.get(index);
  }

  /** Empty only for a table made with SQL. Such a table can be queried but not changed. */
  public List<String> keyColumns() {
    return key;
  }

  /** The key of a row of this table. */
  public Key keyOf(Row row) {
    @Nullable Object[] values = new Object[key.size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = row.get(key.get(index));
    }
    return Key.of(values);
  }

  public List<Index> indexes() {
    return indexes;
  }

  public List<Reference> references() {
    return references;
  }

  public List<Check> checks() {
    return checks;
  }

  /** Empty if there is none. */
  public String description() {
    return notes.description();
  }

  public Map<String, Json> annotations() {
    return notes.annotations();
  }

  /** What the backend says about the table, such as {@code immutable}; no part of equality. */
  public Set<String> labels() {
    return labels;
  }

  public Table column(String column, ColumnType type) {
    return column(Column.of(column, type));
  }

  public Table column(Column column) {
    return withColumns(append(columns, column));
  }

  /** Sets the key. Its columns become required. */
  public Table key(String... keyColumns) {
    return key(List.of(keyColumns));
  }

  public Table key(List<String> keyColumns) {
    return new Table(name, columns, keyColumns, indexes, references, checks, notes, labels)
        .required(keyColumns.toArray(String[]::new));
  }

  /**
   * Sets a key of one long or uuid column, which the store fills in where a row has no value for
   * it. A generated long is positive and above every key that the table holds or has held; there
   * may be gaps. A generated uuid is random.
   */
  public Table generatedKey(String column) {
    return key(column).changeColumn(column, Column::generated);
  }

  public Table required(String... requiredColumns) {
    List<Column> next = new ArrayList<>(columns);
    for (String column : requiredColumns) {
      Column required = column(column).required();
      next.set(shape.indexOf(column), required);
    }
    return withColumns(next);
  }

  /** Adds one unique index over all these columns. */
  public Table unique(String... indexColumns) {
    return index(Index.uniqueOn(indexColumns));
  }

  /** Adds one index over all these columns. */
  public Table index(String... indexColumns) {
    return index(Index.on(indexColumns));
  }

  public Table index(Index index) {
    return withIndexes(append(indexes, index.where(RuleFilters.canonical(this, index.filter()))));
  }

  /** Adds a reference from one column to the key of the target table, which may be this one. */
  public Table references(String column, String target) {
    return references(Reference.of(List.of(column), target));
  }

  /** As {@link #references(String, String)}, with what a deletion of the target does. */
  public Table references(String column, String target, Reference.OnDelete action) {
    return references(Reference.of(List.of(column), target).onDelete(action));
  }

  public Table references(Reference reference) {
    return withReferences(append(references, reference));
  }

  /** Adds a {@link Check}, on columns that the table has already. */
  public Table check(String check, Filter filter) {
    return withChecks(append(checks, new Check(check, RuleFilters.canonical(this, filter))));
  }

  /** See {@link Column#withDefault}. */
  public Table withDefault(String column, Object value) {
    return changeColumn(column, old -> old.withDefault(value));
  }

  public Table describedAs(String description) {
    return new Table(
        name, columns, key, indexes, references, checks, notes.describe(description), labels);
  }

  /** Sets an annotation, or removes it if the value is null. */
  public Table annotate(String annotation, @Nullable Json value) {
    return new Table(
        name, columns, key, indexes, references, checks, notes.annotate(annotation, value), labels);
  }

  /** Replaces a column, as in {@code changeColumn("isbn", c -> c.describedAs("ISBN-10"))}. */
  public Table changeColumn(String column, UnaryOperator<Column> change) {
    Column changed = change.apply(column(column));
    List<Column> next = new ArrayList<>(columns);
    next.set(shape.indexOf(column), changed);
    return withColumns(next);
  }

  public Table withColumns(List<Column> next) {
    return new Table(name, next, key, indexes, references, checks, notes, labels);
  }

  public Table withIndexes(List<Index> next) {
    return new Table(name, columns, key, next, references, checks, notes, labels);
  }

  public Table withReferences(List<Reference> next) {
    return new Table(name, columns, key, indexes, next, checks, notes, labels);
  }

  public Table withChecks(List<Check> next) {
    return new Table(name, columns, key, indexes, references, next, notes, labels);
  }

  /** A copy with another name, which its references to itself follow. */
  Table renamed(String to) {
    return new Table(
        to,
        columns,
        key,
        indexes,
        references.stream()
            .map(each -> each.target().equals(name) ? each.to(to, each.targetColumns()) : each)
            .toList(),
        checks,
        notes,
        labels);
  }

  /** For backends, when they describe a table. A store ignores the labels of a new definition. */
  public Table withLabels(Set<String> next) {
    return new Table(name, columns, key, indexes, references, checks, notes, next);
  }

  private static String order(List<String> names) {
    return String.join("\0", names);
  }

  private static <T> List<T> append(Collection<T> items, T item) {
    List<T> next = new ArrayList<>(items);
    next.add(item);
    return next;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Table table
        && name.equals(table.name)
        && columns.equals(table.columns)
        && key.equals(table.key)
        && indexes.equals(table.indexes)
        && references.equals(table.references)
        && checks.equals(table.checks)
        && notes.equals(table.notes);
  }

  @Override
  public int hashCode() {
    return Objects.hash(name, columns, key);
  }

  @Override
  public String toString() {
    return name
        + columns
        + " key "
        + key
        + (indexes.isEmpty() ? "" : " " + indexes)
        + (references.isEmpty() ? "" : " " + references)
        + (checks.isEmpty() ? "" : " " + checks)
        + (notes.equals(Notes.NONE) ? "" : " " + notes);
  }
}
