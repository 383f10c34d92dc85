package dev.granary.internal.rule;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.StoredDefinitions;
import dev.granary.value.Json;
import java.util.List;
import java.util.stream.Stream;

/**
 * Keeps a table's rules in an annotation, for a backend that does not know them. This is a stored
 * format.
 */
final class RuleAnnotation {
  static final String NAME = "granary.rules";

  private RuleAnnotation() {}

  static boolean hasRules(Table table) {
    return !table.checks().isEmpty()
        || table.indexes().stream().anyMatch(index -> !index.isPlain())
        || table.columns().stream().anyMatch(column -> column.defaultValue().isPresent())
        || table.references().stream().anyMatch(Cascades::acts);
  }

  /** The definition that the backend gets. */
  static Table hide(Table table) {
    if (table.annotations().containsKey(NAME)) {
      throw new BadInputException(
          "The annotation " + Names.quote(NAME) + " is Granary's own. Choose another name.");
    }
    return !hasRules(table)
        ? table
        : table
            .withColumns(table.columns().stream().map(RuleAnnotation::hide).toList())
            .withIndexes(table.indexes().stream().filter(Index::isPlain).toList())
            .withReferences(
                table.references().stream()
                    .map(reference -> reference.onDelete(Reference.OnDelete.NO_ACTION))
                    .toList())
            .withChecks(List.of())
            .annotate(NAME, Json.of(StoredDefinitions.write(table).text()));
  }

  static Column hide(Column column) {
    return column.defaultValue().isPresent() ? column.withoutDefault() : column;
  }

  /**
   * The inverse of {@link #hide(Table)}. All but the rules comes from the backend, which may have
   * changed that itself.
   */
  static Table show(Table stored) {
    Json annotation = stored.annotations().get(NAME);
    if (annotation == null) {
      return stored;
    }
    Table rules = StoredDefinitions.read(Json.parse(String.valueOf(annotation.value())));
    return stored
        .annotate(NAME, null)
        .withColumns(
            stored.columns().stream()
                .map(
                    column ->
                        rules.hasColumn(column.name())
                            ? rules
                                .column(column.name())
                                .defaultValue()
                                .map(column::withDefault)
                                .orElse(column)
                            : column)
                .toList())
        .withIndexes(
            Stream.concat(
                    stored.indexes().stream(),
                    rules.indexes().stream().filter(index -> !index.isPlain()))
                .toList())
        .withReferences(
            stored.references().stream()
                .map(
                    reference ->
                        rules.references().stream()
                            .filter(
                                own ->
                                    own.columns().equals(reference.columns())
                                        && own.target().equals(reference.target()))
                            .findFirst()
                            .map(own -> reference.onDelete(own.onDelete()))
                            .orElse(reference))
                .toList())
        .withChecks(rules.checks());
  }
}
