package dev.granary.schema;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.check.RuleFilters;
import dev.granary.internal.check.TypeChange;
import dev.granary.query.Filter;
import dev.granary.value.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One change to a table's definition, for {@link dev.granary.Metadata#alter}. */
public sealed interface Alteration {
  /** The definition after this change. Neither other tables nor rows are looked at. */
  Table applyTo(Table table);

  /**
   * Adds a column. Existing rows get its default; without one they get null, so a required column
   * needs an empty table.
   */
  static Alteration addColumn(Column column) {
    return new AddColumn(column, null);
  }

  /** Adds a column with one value in all existing rows. The value is no default for later rows. */
  static Alteration addColumn(Column column, Object fill) {
    return new AddColumn(column, fill);
  }

  /**
   * Drops a column with the indexes, references and checks of this table that use it. A key column
   * is bad input, and a column that a reference points at is a constraint violation.
   */
  static Alteration dropColumn(String column) {
    return new DropColumn(column);
  }

  /** Renames a column wherever it is used, in other tables' references too. */
  static Alteration renameColumn(String from, String to) {
    return new RenameColumn(from, to);
  }

  /** Adds an index. Existing rows that break a unique one are a constraint violation. */
  static Alteration addIndex(Index index) {
    return new AddIndex(index);
  }

  /**
   * Drops the indexes on exactly these columns. One that a reference points at is a constraint
   * violation.
   */
  static Alteration dropIndex(String... columns) {
    return new DropIndex(List.of(columns));
  }

  /** Adds a reference. Existing rows that break it are a constraint violation. */
  static Alteration addReference(Reference reference) {
    return new AddReference(reference);
  }

  /** Drops the references that have exactly these columns. */
  static Alteration dropReference(String... columns) {
    return new DropReference(List.of(columns));
  }

  /** Renames the table, in other tables' references too. Snapshots keep the old name. */
  static Alteration renameTable(String name) {
    return new RenameTable(name);
  }

  /**
   * Converts a column's values, and its default, where it stands. If a value would lose something,
   * that is bad input, which names the keys of the first such rows. So is a column of the key, or
   * at either end of a reference.
   */
  static Alteration changeType(String column, ColumnType type) {
    return new ChangeType(column, type);
  }

  /** Makes a column required. An existing null is a constraint violation. */
  static Alteration require(String column) {
    return new SetRequired(column, true);
  }

  /** Lets a column outside the key hold null. */
  static Alteration makeOptional(String column) {
    return new SetRequired(column, false);
  }

  /** See {@link Column#withDefault}. Existing rows stay as they are. */
  static Alteration setDefault(String column, Object value) {
    return new SetDefault(column, Default.of(value));
  }

  static Alteration dropDefault(String column) {
    return new SetDefault(column, null);
  }

  /** Adds a {@link Check}. An existing row that breaks it is a constraint violation. */
  static Alteration addCheck(String name, Filter filter) {
    return new AddCheck(new Check(name, filter));
  }

  static Alteration dropCheck(String name) {
    return new DropCheck(name);
  }

  /** Sets the table's description; an empty one removes it. */
  static Alteration describeTable(String description) {
    return new Describe(null, description);
  }

  static Alteration describeColumn(String column, String description) {
    return new Describe(column, description);
  }

  /** Sets an annotation of the table; a null value removes it. */
  static Alteration annotateTable(String name, @Nullable Json value) {
    return new Annotate(null, name, value);
  }

  static Alteration annotateColumn(String column, String name, @Nullable Json value) {
    return new Annotate(column, name, value);
  }

  /** See {@link #addColumn(Column, Object)}. */
  record AddColumn(Column column, @Nullable Object fill) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table.column(column);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.addColumn(this);
    }
  }

  /** See {@link #dropColumn}. */
  record DropColumn(String column) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      Column dropped = table.column(column);
      if (table.keyColumns().contains(column)) {
        throw new BadInputException(
            "Column %s is in the key of table %s and cannot be dropped."
                .formatted(quote(column), quote(table.name())));
      }
      return table
          .withColumns(table.columns().stream().filter(kept -> !kept.equals(dropped)).toList())
          .withIndexes(
              table.indexes().stream()
                  .filter(kept -> !kept.usedColumns().contains(column))
                  .toList())
          .withChecks(
              table.checks().stream().filter(kept -> !kept.columns().contains(column)).toList())
          .withReferences(
              table.references().stream()
                  .filter(kept -> !kept.columns().contains(column))
                  .toList());
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.dropColumn(this);
    }
  }

  /** See {@link #renameColumn}. */
  record RenameColumn(String from, String to) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table
          .changeColumn(from, column -> column.renamed(to))
          .key(rename(table.keyColumns()))
          .withIndexes(
              table.indexes().stream()
                  .map(
                      index ->
                          new Index(
                              rename(index.columns()),
                              index.unique(),
                              RuleFilters.renamed(index.filter(), from, to),
                              index.ignoresCase()))
                  .toList())
          .withChecks(
              table.checks().stream()
                  .map(
                      check ->
                          new Check(check.name(), RuleFilters.renamed(check.filter(), from, to)))
                  .toList())
          .withReferences(
              table.references().stream().map(reference -> rename(table, reference)).toList());
    }

    private Reference rename(Table table, Reference reference) {
      boolean toItself = reference.target().equals(table.name());
      return new Reference(
          rename(reference.columns()),
          reference.target(),
          toItself ? rename(reference.targetColumns()) : reference.targetColumns(),
          reference.labels(),
          reference.onDelete());
    }

    private List<String> rename(List<String> columns) {
      return columns.stream().map(column -> column.equals(from) ? to : column).toList();
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.renameColumn(this);
    }
  }

  /** See {@link #addIndex}. */
  record AddIndex(Index index) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table.index(index);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.addIndex(this);
    }
  }

  /** See {@link #dropIndex}. */
  record DropIndex(List<String> columns) implements Alteration {
    public DropIndex {
      columns = List.copyOf(columns);
    }

    @Override
    public Table applyTo(Table table) {
      List<Index> kept =
          table.indexes().stream().filter(index -> !index.columns().equals(columns)).toList();
      if (kept.size() == table.indexes().size()) {
        throw new BadInputException(
            "Table %s has no index on %s.".formatted(quote(table.name()), quote(columns)));
      }
      return table.withIndexes(kept);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.dropIndex(this);
    }
  }

  /** See {@link #addReference}. */
  record AddReference(Reference reference) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table.references(reference);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.addReference(this);
    }
  }

  /** See {@link #dropReference}. */
  record DropReference(List<String> columns) implements Alteration {
    public DropReference {
      columns = List.copyOf(columns);
    }

    @Override
    public Table applyTo(Table table) {
      List<Reference> kept =
          table.references().stream().filter(other -> !other.columns().equals(columns)).toList();
      if (kept.size() == table.references().size()) {
        throw new BadInputException(
            "Table %s has no reference from %s.".formatted(quote(table.name()), quote(columns)));
      }
      return table.withReferences(kept);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.dropReference(this);
    }
  }

  /** Sets the description of a column, or of the table if the column is null. */
  record Describe(@Nullable String column, String description) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return column == null
          ? table.describedAs(description)
          : table.changeColumn(column, described -> described.describedAs(description));
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.describe(this);
    }
  }

  /** Sets or removes an annotation of a column, or of the table if the column is null. */
  record Annotate(@Nullable String column, String name, @Nullable Json value)
      implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return column == null
          ? table.annotate(name, value)
          : table.changeColumn(column, annotated -> annotated.annotate(name, value));
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.annotate(this);
    }
  }

  /** See {@link #renameTable}. */
  record RenameTable(String name) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table.renamed(Names.check("table", name));
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.renameTable(this);
    }
  }

  /** See {@link #changeType}. */
  record ChangeType(String column, ColumnType type) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return TypeChange.redefine(table, column, type);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.changeType(this);
    }
  }

  /** See {@link #require} and {@link #makeOptional}. */
  record SetRequired(String column, boolean required) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table.changeColumn(column, required ? Column::required : Column::optional);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.setRequired(this);
    }
  }

  /** Sets a column's default, or drops it if the value is null. */
  record SetDefault(String column, @Nullable Default value) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return value == null
          ? table.changeColumn(column, Column::withoutDefault)
          : table.withDefault(column, value);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.setDefault(this);
    }
  }

  /** See {@link #addCheck}. */
  record AddCheck(Check check) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      return table.check(check.name(), check.filter());
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.addCheck(this);
    }
  }

  /** See {@link #dropCheck}. */
  record DropCheck(String name) implements Alteration {
    @Override
    public Table applyTo(Table table) {
      List<String> names = table.checks().stream().map(Check::name).toList();
      if (!names.contains(name)) {
        throw new BadInputException(
            "Table %s has no check %s. %s"
                .formatted(quote(table.name()), quote(name), Names.suggest(name, names))
                .strip());
      }
      return table.withChecks(
          table.checks().stream().filter(check -> !check.name().equals(name)).toList());
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.dropCheck(this);
    }
  }

  /** Calls the method of the visitor that is for this kind of alteration. */
  <R> R accept(Visitor<R> visitor);

  /** One method for each kind of alteration, so that the compiler checks that all are handled. */
  interface Visitor<R> {
    R addColumn(AddColumn alteration);

    R dropColumn(DropColumn alteration);

    R renameColumn(RenameColumn alteration);

    R addIndex(AddIndex alteration);

    R dropIndex(DropIndex alteration);

    R addReference(AddReference alteration);

    R dropReference(DropReference alteration);

    R describe(Describe alteration);

    R annotate(Annotate alteration);

    R renameTable(RenameTable alteration);

    R changeType(ChangeType alteration);

    R setRequired(SetRequired alteration);

    R setDefault(SetDefault alteration);

    R addCheck(AddCheck alteration);

    R dropCheck(DropCheck alteration);
  }
}
