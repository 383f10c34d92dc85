package dev.granary.internal.record;

import com.google.common.collect.Lists;
import dev.granary.Reader;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Keys;
import dev.granary.query.Query;
import dev.granary.record.Linked;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Where the records of one linked list are stored.
 *
 * @param reference from their table to their owner's
 */
record Children(Component component, RecordType<?> type, Table table, Reference reference) {
  private static final int BATCH = 500;

  /** For each list of a record that is stored in a table. */
  static List<Children> of(
      RecordType<?> owner, String ownersTable, List<Table> tables, RecordMapping mapping) {
    return owner.lists().stream()
        .map(list -> find(list, mapping.type(list.linkedClass()), ownersTable, tables))
        .toList();
  }

  String name() {
    return component.name();
  }

  /** The values by which children refer to a row. Null if it lacks one, and so has no children. */
  @Nullable Key owner(Row row) {
    return Keys.values(row, reference.targetColumns());
  }

  /** The children of some rows, in key order for each. */
  List<Row> read(Reader reader, Collection<Row> owners) {
    List<Key> values =
        owners.stream().map(this::owner).filter(Objects::nonNull).distinct().toList();
    return Lists.partition(values, BATCH).stream()
        .flatMap(
            batch ->
                reader
                    .query(table.name(), Query.where(Keys.matchingAny(reference.columns(), batch)))
                    .rows()
                    .stream())
        .toList();
  }

  /**
   * Of the tables that refer to the owner's and have the child's columns, a name decides between
   * several.
   */
  private static Children find(
      Component list, RecordType<?> type, String owner, List<Table> tables) {
    String named = list.linked().map(Linked::table).orElse("");
    List<String> by = list.linked().map(linked -> List.of(linked.by())).orElse(List.of());
    List<Children> found =
        tables.stream()
            .filter(
                table ->
                    named.isEmpty()
                        ? table.shape().columns().containsAll(type.shape().columns())
                        : table.name().equals(named))
            .flatMap(
                table ->
                    table.references().stream()
                        .filter(
                            reference ->
                                reference.target().equals(owner)
                                    && (by.isEmpty() || reference.columns().equals(by)))
                        .map(reference -> new Children(list, type, table, reference)))
            .toList();
    Set<String> hints =
        Set.copyOf(List.of(stem(list.name()), stem(list.linkedClass().getSimpleName())));
    List<Children> best =
        found.size() < 2
            ? found
            : found.stream()
                .filter(children -> hints.contains(stem(children.table().name())))
                .toList();
    if (best.size() != 1) {
      throw new BadInputException(
          "%s needs one table with its columns and one reference to table %s, and there are %s. Name them with @Linked(table = ..., by = ...)."
              .formatted(list.describe(), Names.quote(owner), found.size()));
    }
    return best.get(0);
  }

  private static String stem(String name) {
    return Names.fold(name).replaceAll("[_ ]|s$", "");
  }
}
