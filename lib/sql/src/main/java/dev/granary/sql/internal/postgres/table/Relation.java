package dev.granary.sql.internal.postgres.table;

import static dev.granary.sql.internal.postgres.PostgresTypes.logical;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.NativeOrder;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.postgres.NativeTypes;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.rule.RuleReader;
import dev.granary.sql.internal.schema.Indexes;
import dev.granary.value.Json;
import java.util.LinkedHashMap;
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
    List<ForeignKey> foreignKeys,
    List<Rule> rules) {
  /** What version 0.1 has stored has no rules. */
  public Relation {
    rules = rules == null ? List.of() : rules;
  }

  /** Starts the name of an index that is there for a reference alone, and is not described. */
  static final String REFERENCE_INDEX = "_granary_reference_";

  /**
   * A column.
   *
   * @param builtIn its type's short name, if that is one of PostgreSQL's own
   * @param filled whether it gets a value when a row gives none
   * @param filler null in what version 0.1 has stored
   * @param sequence the oid of the rising sequence that it owns, or 0
   * @param byDefault the expression of its default
   * @param order how its type compares, if that is a user's own
   */
  public record Attribute(
      String name,
      String type,
      @Nullable String builtIn,
      boolean notNull,
      boolean filled,
      Column.@Nullable Filler filler,
      @Nullable String comment,
      long sequence,
      @Nullable String byDefault,
      @Nullable NativeOrder order) {}

  /** A check, or an index that is not plain, as PostgreSQL writes it. */
  public record Rule(String name, boolean check, boolean unique, String text) {}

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

  /**
   * A foreign key. It has no target if that is no table of the same schema, and no action in what
   * version 0.1 has stored.
   */
  public record ForeignKey(
      String name,
      List<String> columns,
      @Nullable String target,
      List<String> targetColumns,
      @Nullable String onDelete) {
    Optional<Reference> reference() {
      return target == null
          ? Optional.empty()
          : Optional.of(
              RuleReader.onDelete(
                  Reference.of(logicalNames(columns), target, logicalNames(targetColumns)),
                  onDelete == null ? "NO ACTION" : onDelete));
    }
  }

  /** The table as the API describes it. */
  public Table describe() {
    Table table = bare();
    for (Attribute column : columns) {
      table =
          column.byDefault() == null
              ? table
              : new RuleReader(PostgresRules.SYNTAX, table)
                  .withDefault(logical(column.name()), column.byDefault());
    }
    RuleReader reader = new RuleReader(PostgresRules.SYNTAX, table);
    table =
        table
            .withIndexes(Indexes.merged(describedIndexes().values()))
            .withChecks(
                rules.stream()
                    .filter(Rule::check)
                    .flatMap(rule -> reader.check(rule.name(), rule.text()).stream())
                    .toList())
            .withReferences(
                foreignKeys.stream().flatMap(key -> key.reference().stream()).distinct().toList());
    Comment notes = Comment.read(comment);
    for (Map.Entry<String, Json> annotation : notes.annotations().entrySet()) {
      table = table.annotate(annotation.getKey(), annotation.getValue());
    }
    return table.describedAs(notes.description());
  }

  /** The indexes that the definition shows, by name. */
  Map<String, Index> describedIndexes() {
    Map<String, Index> described = new LinkedHashMap<>();
    indexes.stream()
        .filter(index -> !index.primary() && !index.servesReference())
        .forEach(
            index ->
                described.put(index.name(), new Index(index.logicalColumns(), index.unique())));
    rules.stream()
        .filter(rule -> !rule.check())
        .forEach(
            rule ->
                new RuleReader(PostgresRules.SYNTAX, bare())
                    .index(rule.unique(), rule.text())
                    .ifPresent(index -> described.put(rule.name(), index)));
    return described;
  }

  /** Whether the definition shows a check or an index of some name. */
  boolean describes(String kind, String rule) {
    return kind.equals("index")
        ? describedIndexes().containsKey(rule)
        : kind.equals("check")
            && describe().checks().stream().anyMatch(check -> check.name().equals(rule));
  }

  private Table bare() {
    return Table.of(name, columns.stream().map(Relation::describe).toList())
        .key(primaryKey().map(PlainIndex::logicalColumns).orElse(List.of()));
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
    if (refusal.kind() == Kind.CHECK) {
      return Optional.of(refusal.constraint())
          .filter(check -> describes("check", check))
          .map(check -> Violations.check(name, check));
    }
    return indexes.stream()
        .filter(index -> refusal.kind() == Kind.UNIQUE && index.name().equals(refusal.constraint()))
        .findFirst()
        .map(
            index ->
                index.primary()
                    ? Violations.key(name, index.logicalColumns())
                    : Violations.unique(name, index.logicalColumns()))
        .or(
            () ->
                Optional.ofNullable(describedIndexes().get(refusal.constraint()))
                    .map(index -> Violations.unique(name, index.columns())));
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
    column =
        type.isPresent()
            ? column
            : column
                .withNativeType(attribute.type())
                .withNativeOrder(NativeTypes.order(attribute.type(), attribute.order()));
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
