package dev.granary.sql.internal.postgres.table;

import static dev.granary.sql.internal.postgres.PostgresTypes.logical;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.value.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the API needs of a table's entry in the catalogue, with PostgreSQL's names. */
public record Relation(
    String name,
    @Nullable String comment,
    List<Attribute> columns,
    List<PlainIndex> indexes,
    List<ForeignKey> foreignKeys) {
  /** Starts the name of an index that is there for a reference alone, and is not described. */
  static final String REFERENCE_INDEX = "_granary_reference_";

  /**
   * A column.
   *
   * @param builtIn its type's short name, if that is one of PostgreSQL's own
   * @param filled whether it gets a value when a row gives none
   * @param filler null in what version 0.1 has stored
   * @param sequence the oid of the rising sequence that it owns, or 0
   */
  public record Attribute(
      String name,
      String type,
      @Nullable String builtIn,
      boolean notNull,
      boolean filled,
      Column.@Nullable Filler filler,
      @Nullable String comment,
      long sequence) {}

  /** An index over plain columns and all rows. */
  public record PlainIndex(
      String name, boolean unique, boolean primary, boolean deferrable, List<String> columns) {
    List<String> logicalColumns() {
      return logicalNames(columns);
    }

    boolean servesReference() {
      return name.startsWith(REFERENCE_INDEX);
    }
  }

  /** A foreign key. It has no target if that is no table of the same schema. */
  public record ForeignKey(
      String name, List<String> columns, @Nullable String target, List<String> targetColumns) {
    Optional<Reference> reference() {
      return target == null
          ? Optional.empty()
          : Optional.of(Reference.of(logicalNames(columns), target, logicalNames(targetColumns)));
    }
  }

  /** The table as the API describes it. */
  public Table describe() {
    Map<List<String>, Index> described = new HashMap<>();
    for (PlainIndex index : indexes) {
      if (!index.primary() && !index.servesReference()) {
        described.merge(
            index.logicalColumns(),
            new Index(index.logicalColumns(), index.unique()),
            (one, other) -> one.unique() ? one : other);
      }
    }
    Table table =
        Table.of(name, columns.stream().map(Relation::describe).toList())
            .key(primaryKey().map(PlainIndex::logicalColumns).orElse(List.of()))
            .withIndexes(List.copyOf(described.values()))
            .withReferences(
                foreignKeys.stream().flatMap(key -> key.reference().stream()).distinct().toList());
    Comment notes = Comment.read(comment);
    for (Map.Entry<String, Json> annotation : notes.annotations().entrySet()) {
      table = table.annotate(annotation.getKey(), annotation.getValue());
    }
    return table.describedAs(notes.description());
  }

  Optional<PlainIndex> primaryKey() {
    return indexes.stream().filter(PlainIndex::primary).findFirst();
  }

  /** The API's error for one of this table's constraints. */
  public Optional<ConstraintViolationException> explain(PostgresErrors.Refusal refusal) {
    if (refusal.kind() == Kind.REFERENCE) {
      return foreignKeys.stream()
          .filter(key -> key.name().equals(refusal.constraint()))
          .findFirst()
          .flatMap(ForeignKey::reference)
          .map(reference -> broken(reference, refusal.detail()));
    }
    return indexes.stream()
        .filter(index -> refusal.kind() == Kind.UNIQUE && index.name().equals(refusal.constraint()))
        .findFirst()
        .map(
            index ->
                index.primary()
                    ? Violations.key(name, index.logicalColumns())
                    : Violations.unique(name, index.logicalColumns()));
  }

  private ConstraintViolationException broken(Reference reference, String detail) {
    ConstraintViolationException violation = Violations.reference(name, reference);
    Table table = describe();
    return KeyDetail.parse(
            detail,
            List.of(name, reference.target()),
            reference.columns().stream().map(column -> table.column(column).type()).toList())
        .map(violation::withValues)
        .orElse(violation);
  }

  private static Column describe(Attribute attribute) {
    Optional<ColumnType> type = Optional.ofNullable(attribute.builtIn()).flatMap(PostgresTypes::of);
    Column column = Column.of(logical(attribute.name()), type.orElse(ColumnType.TEXT));
    column = type.isPresent() ? column : column.withNativeType(attribute.type());
    column = attribute.notNull() ? column.required() : column;
    column = attribute.filled() ? column.generated() : column;
    column = attribute.filler() == null ? column : column.withFiller(attribute.filler());
    Comment notes = Comment.read(attribute.comment());
    for (Map.Entry<String, Json> annotation : notes.annotations().entrySet()) {
      column = column.annotate(annotation.getKey(), annotation.getValue());
    }
    return column.describedAs(notes.description());
  }

  private static List<String> logicalNames(List<String> names) {
    return names.stream().map(PostgresTypes::logical).toList();
  }
}
