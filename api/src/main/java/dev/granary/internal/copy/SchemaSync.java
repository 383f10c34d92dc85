package dev.granary.internal.copy;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.granary.Metadata;
import dev.granary.Transaction;
import dev.granary.internal.Names;
import dev.granary.internal.rule.Cascades;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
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
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Gives a transaction's tables other definitions, altering those that can stay so that a backend
 * with history keeps theirs. Rules are taken off before rows are written, and put on afterwards.
 */
final class SchemaSync {
  private final Transaction transaction;
  private final Metadata metadata;
  private final Map<String, Table> wanted;
  private final Set<String> created = new HashSet<>();
  private final Set<String> reshaped = new HashSet<>();

  SchemaSync(Transaction transaction, List<Table> wanted) {
    this.transaction = transaction;
    this.metadata = transaction.metadata();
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
    reshaped.addAll(Maps.filterValues(staying, changes -> !changes.isEmpty()).keySet());
    List<Table> kept = present.stream().filter(table -> staying.containsKey(table.name())).toList();
    Set<String> undisturbed =
        kept.stream()
            .filter(table -> outdatedIndexes(table).isEmpty() && !isReshaped(table.name()))
            .map(Table::name)
            .collect(Collectors.toSet());
    for (Table table : kept) {
      // A cascade would take rows that are only being written again.
      alter(
          table.name(),
          table.references().stream()
              .filter(
                  reference ->
                      Cascades.acts(reference)
                          || !undisturbed.contains(table.name())
                          || !undisturbed.contains(reference.target())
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
    kept.forEach(table -> loosen(table, requireNonNull(staying.get(table.name()))));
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

  private List<Index> outdatedIndexes(Table table) {
    return table.indexes().stream()
        .filter(index -> isReshaped(table.name()) || !next(table).indexes().contains(index))
        .toList();
  }

  /** Takes off the rules that the next rows may break, and changes the columns. */
  private void loosen(Table table, List<Alteration> changes) {
    String name = table.name();
    alter(
        name,
        Streams.concat(
            outdatedIndexes(table).stream()
                .map(Index::columns)
                .distinct()
                .map(Alteration.DropIndex::new),
            table.checks().stream()
                .filter(check -> isReshaped(name) || !next(table).checks().contains(check))
                .map(check -> Alteration.dropCheck(check.name())),
            changes.stream().filter(change -> !(change instanceof Alteration.ChangeType))));
    for (Alteration change : changes) {
      if (change instanceof Alteration.ChangeType retyped) {
        Overwriting.changeType(transaction, name, retyped.column(), retyped.type());
      }
    }
    alter(
        name,
        metadata.describe(name).columns().stream()
            .filter(
                column -> column.isRequired() && !next(table).column(column.name()).isRequired())
            .map(column -> Alteration.makeOptional(column.name())));
  }

  void afterRows() {
    List<Table> present = metadata.tables();
    for (Table table : present) {
      alter(
          table.name(),
          Stream.concat(rules(table, next(table)).stream(), notes(table, next(table)).stream()));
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
   * What leads to the next columns' names and types, unless the key is in the way. Columns can only
   * be added at the end, so all from the first that is out of place are added anew.
   */
  private static Optional<List<Alteration>> columns(Table table, Table next) {
    List<Alteration> drops = new ArrayList<>();
    List<Alteration> changes = new ArrayList<>();
    Table after = table;
    int placed = 0;
    for (Column column : table.columns()) {
      Column wanted = placed < next.columns().size() ? next.columns().get(placed) : null;
      boolean inKey = table.keyColumns().contains(column.name());
      boolean sameType =
          wanted != null && column.type() == wanted.type() && column.nativeType().isEmpty();
      boolean fits =
          wanted != null
              && (inKey
                  ? sameType && column.isGenerated() == wanted.isGenerated()
                  : column.isGenerated() == column.defaultValue().isPresent());
      if (wanted != null && fits && column.name().equals(wanted.name())) {
        changes.addAll(
            sameType ? List.of() : List.of(Alteration.changeType(column.name(), wanted.type())));
        placed++;
      } else if (wanted != null
          && fits
          && sameType
          && !hasName(next, column)
          && !hasName(table, wanted)) {
        changes.add(Alteration.renameColumn(column.name(), wanted.name()));
        after = changes.get(changes.size() - 1).applyTo(after);
        placed++;
      } else if (inKey) {
        return Optional.empty();
      } else {
        drops.add(Alteration.dropColumn(column.name()));
      }
    }
    Stream<Alteration> additions =
        next.columns().stream()
            .skip(placed)
            .map(column -> Alteration.addColumn(column.optional().withoutDefault()));
    return after.keyColumns().equals(next.keyColumns())
            && next.shape().columns().subList(0, placed).containsAll(next.keyColumns())
        ? Optional.of(Streams.concat(drops.stream(), changes.stream(), additions).toList())
        : Optional.empty();
  }

  private static boolean hasName(Table table, Column column) {
    return table.columns().stream()
        .anyMatch(other -> Names.fold(other.name()).equals(Names.fold(column.name())));
  }

  /** What the next definition asks of the columns and rows, and this one does not. */
  private static List<Alteration> rules(Table table, Table next) {
    List<Alteration> changes = new ArrayList<>();
    for (Column column : table.columns()) {
      Column wanted = next.column(column.name());
      if (wanted.isRequired() && !column.isRequired()) {
        changes.add(Alteration.require(column.name()));
      }
      if (!wanted.defaultValue().equals(column.defaultValue())) {
        changes.add(new Alteration.SetDefault(column.name(), wanted.defaultValue().orElse(null)));
      }
    }
    next.indexes().stream()
        .filter(index -> !table.indexes().contains(index))
        .map(Alteration::addIndex)
        .forEach(changes::add);
    next.checks().stream()
        .filter(check -> !table.checks().contains(check))
        .map(Alteration.AddCheck::new)
        .forEach(changes::add);
    return changes;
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
