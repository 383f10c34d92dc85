package dev.granary.versioned.internal.definition;

import dev.granary.schema.NativeOrder;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.table.Relation;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Part.PartIndex;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * All that an image holds of a table, but its rows.
 *
 * @param parts the table, then its partitions, parents first
 * @param uses the names of the repository's types, sequences and tables that it needs
 */
public record TableDefinition(List<Part> parts, List<String> uses) {
  public Part root() {
    return parts.get(0);
  }

  public String name() {
    return root().name();
  }

  public List<Field> columns() {
    return root().columns();
  }

  public List<String> key() {
    return root().indexes().stream()
        .filter(PartIndex::primary)
        .findFirst()
        .map(PartIndex::columns)
        .orElse(List.of());
  }

  public TableDefinition withoutForeignKeys() {
    return new TableDefinition(
        parts.stream().map(part -> part.withForeignKeys(List.of())).toList(), uses);
  }

  /**
   * Whether ALTER TABLE can lead to the other definition, with no row rewritten and nothing
   * recursing.
   */
  public boolean canBecome(TableDefinition other) {
    return parts.size() == 1
        && other.parts.size() == 1
        && root().essence().equals(other.root().essence());
  }

  /** The sequences that generate its identity columns. */
  public List<String> identitySequences() {
    return columns().stream()
        .flatMap(field -> Optional.ofNullable(field.identity()).stream())
        .map(Part.Identity::sequence)
        .toList();
  }

  /** As the other form, with the values of the repository's own types compared as text. */
  public Table describe() {
    return describe(field -> Optional.empty());
  }

  /**
   * The table as the API describes it. {@code orders} says how a type that is not built in
   * compares.
   */
  public Table describe(Function<Field, Optional<NativeOrder>> orders) {
    Part root = root();
    return new Relation(
            root.name(),
            root.comment(),
            root.columns().stream()
                .map(
                    field ->
                        new Relation.Attribute(
                            field.name(),
                            field.type(),
                            field.builtIn(),
                            field.notNull(),
                            field.expression() != null || field.identity() != null,
                            null,
                            field.comment(),
                            0,
                            field.computed() == null ? field.expression() : null,
                            orders.apply(field).orElse(null)))
                .toList(),
            root.indexes().stream()
                .filter(index -> !index.columns().isEmpty())
                .map(
                    index ->
                        new Relation.PlainIndex(
                            index.name(),
                            index.unique(),
                            index.primary(),
                            index.deferrable(),
                            index.columns()))
                .toList(),
            root.foreignKeys().stream()
                .map(
                    key ->
                        new Relation.ForeignKey(
                            key.name(),
                            key.columns(),
                            key.targetSchema() == null ? key.target() : null,
                            key.targetColumns(),
                            key.onDelete()))
                .toList(),
            Stream.concat(
                    root.checks().stream()
                        .filter(Part.Check::valid)
                        .map(check -> new Relation.Rule(check.name(), true, false, check.text())),
                    root.indexes().stream()
                        .filter(index -> index.columns().isEmpty() && !index.constraint())
                        .map(
                            index ->
                                new Relation.Rule(
                                    index.name(), false, index.unique(), index.text())))
                .toList())
        .describe();
  }
}
