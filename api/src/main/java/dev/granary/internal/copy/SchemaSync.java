package dev.granary.internal.copy;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.granary.Metadata;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Gives a transaction's tables other definitions, altering those that can stay so that a backend
 * with history keeps theirs. Rules are taken off before rows are written, and put on afterwards.
 */
final class SchemaSync {
  private final Metadata metadata;
  private final Map<String, Table> wanted;
  private final Set<String> created = new HashSet<>();
  private final Set<String> reshaped = new HashSet<>();

  SchemaSync(Metadata metadata, List<Table> wanted) {
    this.metadata = metadata;
    this.wanted = Maps.uniqueIndex(wanted, Table::name);
  }

  /** Whether {@link #beforeRows} made the table, which is then empty. */
  boolean isNew(String table) {
    return created.contains(table);
  }

  /**
   * Whether {@link #beforeRows} changed the table's columns, so that any of its rows may be wrong.
   */
  boolean isReshaped(String table) {
    return reshaped.contains(table);
  }

  void beforeRows() {
    List<Table> present = metadata.tables();
    Map<String, List<Alteration>> staying = new LinkedHashMap<>();
    present.forEach(
        table ->
            Optional.ofNullable(wanted.get(table.name()))
                .flatMap(next -> columns(table, next))
                .ifPresent(changes -> staying.put(table.name(), changes)));
    staying.forEach(
        (name, changes) -> {
          if (!changes.isEmpty()) {
            reshaped.add(name);
          }
        });
    Predicate<String> disturbed = name -> reshaped.contains(name) || !staying.containsKey(name);
    List<Table> kept = present.stream().filter(table -> staying.containsKey(table.name())).toList();
    for (Table table : kept) {
      alter(
          table.name(),
          table.references().stream()
              .filter(
                  reference ->
                      disturbed.test(table.name())
                          || disturbed.test(reference.target())
                          || !next(table).references().contains(reference))
              .map(Reference::columns)
              .distinct()
              .map(Alteration.DropReference::new));
    }
    List<String> dropped =
        present.stream().map(Table::name).filter(name -> !staying.containsKey(name)).toList();
    if (!dropped.isEmpty()) {
      metadata.drop(dropped);
    }
    for (Table table : kept) {
      alter(
          table.name(),
          Stream.concat(
              table.indexes().stream()
                  .filter(
                      index ->
                          reshaped.contains(table.name()) || !next(table).indexes().contains(index))
                  .map(index -> new Alteration.DropIndex(index.columns())),
              Objects.requireNonNull(staying.get(table.name())).stream()));
    }
    created.addAll(Sets.difference(wanted.keySet(), staying.keySet()));
    if (!created.isEmpty()) {
      metadata.create(
          wanted.values().stream()
              .filter(table -> isNew(table.name()))
              .map(
                  table ->
                      table.withReferences(
                          table.references().stream()
                              .filter(reference -> isNew(reference.target()))
                              .toList()))
              .toList());
    }
  }

  void afterRows() {
    List<Table> present = metadata.tables();
    for (Table table : present) {
      alter(
          table.name(),
          Stream.concat(
              next(table).indexes().stream()
                  .filter(index -> !table.indexes().contains(index))
                  .map(Alteration::addIndex),
              notes(table, next(table)).stream()));
    }
    for (Table table : present) {
      alter(
          table.name(),
          next(table).references().stream()
              .filter(reference -> !table.references().contains(reference))
              .map(Alteration::addReference));
    }
  }

  /**
   * What leads to the next columns, unless the key is in the way. Columns can only be added at the
   * end, so all from the first that is out of place are added anew.
   */
  private static Optional<List<Alteration>> columns(Table table, Table next) {
    List<Alteration> drops = new ArrayList<>();
    List<Alteration> renames = new ArrayList<>();
    Table after = table;
    int placed = 0;
    for (Column column : table.columns()) {
      Column wanted = placed < next.columns().size() ? next.columns().get(placed) : null;
      boolean fits =
          wanted != null
              && column.type() == wanted.type()
              && column.isRequired() == wanted.isRequired()
              && column.isGenerated() == wanted.isGenerated()
              && column.nativeType().isEmpty();
      if (wanted != null && fits && column.name().equals(wanted.name())) {
        placed++;
      } else if (wanted != null && fits && !hasName(next, column) && !hasName(table, wanted)) {
        renames.add(Alteration.renameColumn(column.name(), wanted.name()));
        after = renames.get(renames.size() - 1).applyTo(after);
        placed++;
      } else if (table.keyColumns().contains(column.name())) {
        return Optional.empty();
      } else {
        drops.add(Alteration.dropColumn(column.name()));
      }
    }
    Stream<Alteration> additions =
        next.columns().stream()
            .skip(placed)
            .map(
                column ->
                    column.isRequired()
                        ? Alteration.addColumn(column, placeholder(column.type()))
                        : Alteration.addColumn(column));
    return after.keyColumns().equals(next.keyColumns())
            && next.shape().columns().subList(0, placed).containsAll(next.keyColumns())
        ? Optional.of(Streams.concat(drops.stream(), renames.stream(), additions).toList())
        : Optional.empty();
  }

  private static boolean hasName(Table table, Column column) {
    return table.columns().stream()
        .anyMatch(other -> Names.fold(other.name()).equals(Names.fold(column.name())));
  }

  /** Stands in a new required column until the rows are written. */
  private static Object placeholder(ColumnType type) {
    return type.parse(
        switch (type) {
          case TEXT, BYTES -> "";
          case LONG, DOUBLE, DECIMAL, JSON -> "0";
          case BOOLEAN -> "false";
          case DATE, TIMESTAMP -> "1970-01-01";
          case UUID -> new UUID(0, 0).toString();
        });
  }

  private static List<Alteration> notes(Table table, Table next) {
    List<Alteration> changes = new ArrayList<>();
    if (!table.description().equals(next.description())) {
      changes.add(Alteration.describeTable(next.description()));
    }
    differing(table.annotations(), next.annotations())
        .forEach(name -> changes.add(Alteration.annotateTable(name, next.annotations().get(name))));
    for (Column column : table.columns()) {
      Column other = next.column(column.name());
      if (!column.description().equals(other.description())) {
        changes.add(Alteration.describeColumn(column.name(), other.description()));
      }
      differing(column.annotations(), other.annotations())
          .forEach(
              name ->
                  changes.add(
                      Alteration.annotateColumn(
                          column.name(), name, other.annotations().get(name))));
    }
    return changes;
  }

  private static Stream<String> differing(Map<String, Json> one, Map<String, Json> other) {
    return Sets.union(one.keySet(), other.keySet()).stream()
        .filter(name -> !Objects.equals(one.get(name), other.get(name)));
  }

  private Table next(Table table) {
    return Objects.requireNonNull(wanted.get(table.name()));
  }

  private void alter(String table, Stream<? extends Alteration> changes) {
    List<Alteration> all = changes.map(Alteration.class::cast).toList();
    if (!all.isEmpty()) {
      metadata.alter(table, all);
    }
  }
}
