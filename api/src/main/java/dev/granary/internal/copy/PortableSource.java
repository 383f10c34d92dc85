package dev.granary.internal.copy;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Maps;
import dev.granary.Reader;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.internal.access.Exporter;
import dev.granary.internal.check.Definitions;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One snapshot of the source of a copy, reduced to what any backend can hold. Only tables that were
 * made with SQL differ from their source.
 */
final class PortableSource {
  private static final String ADDED_KEY = "_id";

  private final Reader source;
  private final Consumer<String> notes;
  private final Map<String, Table> given;

  /** For each table, the columns that come as text since they hold such values as infinity. */
  private final Map<String, Set<String>> outOfRange;

  private final Map<String, Table> tables = new LinkedHashMap<>();

  PortableSource(Reader source, Consumer<String> notes) {
    this.source = source;
    this.notes = notes;
    this.given = Maps.uniqueIndex(source.tables(), Table::name);
    this.outOfRange =
        Map.copyOf(Maps.transformValues(given, table -> SourceChecks.outOfRange(source, table)));
    given.forEach((name, table) -> tables.put(name, alone(table)));
    List<Table> unlinked = List.copyOf(tables.values());
    given.forEach(
        (name, table) -> tables.put(name, table(name).withReferences(references(table, unlinked))));
  }

  /** Returns the tables, sorted by name. */
  List<Table> tables() {
    return List.copyOf(tables.values());
  }

  Table table(String name) {
    return Objects.requireNonNull(tables.get(name));
  }

  boolean hasOwnKey(String table) {
    return !Objects.requireNonNull(given.get(table)).keyColumns().isEmpty();
  }

  /** Whether a diff of snapshots can read these tables. */
  boolean isInRange() {
    return outOfRange.values().stream().allMatch(Set::isEmpty);
  }

  long count(String table) {
    return source.count(table);
  }

  /** Close the stream. */
  Stream<Row> rows(String name) {
    Stream<Row> stored =
        source instanceof Exporter exporter
            ? exporter.export(name)
            : source.stream(name, Query.all());
    Stream<Row> rows =
        outOfRange(name).isEmpty() ? stored : stored.map(row -> withTexts(name, row));
    if (hasOwnKey(name)) {
      return rows;
    }
    Row.Shape shape = table(name).shape();
    AtomicLong number = new AtomicLong();
    return rows.map(
        row ->
            shape.row(
                Stream.concat(Stream.of(number.incrementAndGet()), row.asMap().values().stream())
                    .toArray()));
  }

  /** Whether another reader has just these tables, with the same rows. */
  boolean isIn(Reader other) {
    return other.tables().equals(tables())
        && tables.keySet().stream()
            .allMatch(
                name ->
                    Checksum.of(name, rows(name))
                        .equals(Checksum.of(name, other.stream(name, Query.all()))));
  }

  private Set<String> outOfRange(String table) {
    return Objects.requireNonNull(outOfRange.get(table));
  }

  private Row withTexts(String table, Row row) {
    Row changed = row;
    for (String name : outOfRange(table)) {
      Object value = row.get(name);
      if (value != null && !(value instanceof String)) {
        changed =
            changed.with(
                name, Objects.requireNonNull(given.get(table)).column(name).type().format(value));
      }
    }
    return changed;
  }

  private Table alone(Table table) {
    List<Column> columns =
        new ArrayList<>(table.columns().stream().map(column -> column(table, column)).toList());
    List<String> key = table.keyColumns();
    if (key.isEmpty()) {
      Set<String> taken =
          table.shape().columns().stream().map(Names::fold).collect(Collectors.toSet());
      key =
          List.of(
              Stream.iterate(ADDED_KEY, name -> "_" + name)
                  .filter(name -> !taken.contains(name))
                  .findFirst()
                  .orElseThrow());
      columns.add(0, Column.of(key.get(0), ColumnType.LONG).generated());
      notes.accept(
          "Table %s has no key, so it got the generated key %s."
              .formatted(quote(table.name()), quote(key)));
    }
    List<Index> indexes = new ArrayList<>();
    for (Index index : table.indexes()) {
      if (index.columns().stream().anyMatch(name -> table.column(name).type() == ColumnType.JSON)
          || Set.copyOf(index.columns()).size() < index.columns().size()
          || index.columns().size() > Limits.INDEX_COLUMNS
          || (!index.isPlain()
              && !Collections.disjoint(index.usedColumns(), outOfRange(table.name())))) {
        notes.accept(
            "Left out the index on %s of table %s, which not every backend can have."
                .formatted(quote(index.columns()), quote(table.name())));
      } else {
        indexes.add(index);
      }
    }
    List<Check> checks = new ArrayList<>();
    for (Check check : table.checks()) {
      if (Collections.disjoint(check.columns(), outOfRange(table.name()))) {
        checks.add(check);
      } else {
        notes.accept(
            "Left out the check %s of table %s, whose column was copied as text."
                .formatted(quote(check.name()), quote(table.name())));
      }
    }
    return table
        .withChecks(checks)
        .withColumns(columns)
        .key(key)
        .withIndexes(indexes)
        .withReferences(List.of())
        .withLabels(Set.of());
  }

  private Column column(Table table, Column column) {
    String place = "Column %s of table %s".formatted(quote(column.name()), quote(table.name()));
    column
        .nativeType()
        .ifPresent(
            type ->
                notes.accept(place + " has the type " + quote(type) + ", and was copied as text."));
    boolean generated = column.isGenerated() && Definitions.canBeGenerated(table, column);
    boolean asText = outOfRange(table.name()).contains(column.name());
    Optional<Default> byDefault = column.defaultValue().filter(value -> !asText);
    if (column.isGenerated() && !generated && byDefault.isEmpty()) {
      notes.accept(place + " was copied without its default or formula.");
    }
    if (asText) {
      notes.accept(
          place
              + " holds values, such as infinity or NaN, that no "
              + column.type()
              + " can, and was copied as text.");
    }
    Column plain = column.withType(asText ? ColumnType.TEXT : column.type());
    return generated ? plain.generated() : byDefault.map(plain::withDefault).orElse(plain);
  }

  private List<Reference> references(Table table, List<Table> unlinked) {
    List<Reference> kept = new ArrayList<>();
    for (Reference declared : table.references()) {
      // To set a required column to null fails, as a deletion without an action does.
      Reference reference =
          declared.onDelete() == Reference.OnDelete.SET_NULL
                  && declared.columns().stream().anyMatch(name -> table.column(name).isRequired())
              ? declared.onDelete(Reference.OnDelete.NO_ACTION)
              : declared;
      try {
        new Definitions(unlinked)
            .checkAlter(
                table(table.name()).withReferences(kept), Alteration.addReference(reference));
        if (comparesInItsOwnWay(table, reference)
            && !SourceChecks.holdsExactly(source, table, reference)) {
          notes.accept(
              "Left out the reference from %s of table %s to table %s. Not all of its values match exactly, as where the source ignores case."
                  .formatted(
                      quote(reference.columns()), quote(table.name()), quote(reference.target())));
        } else {
          kept.add(
              Reference.of(reference.columns(), reference.target(), reference.targetColumns())
                  .onDelete(reference.onDelete()));
        }
      } catch (BadInputException | NotFoundException refused) {
        notes.accept(
            "Left out a reference of table " + quote(table.name()) + ". " + refused.getMessage());
      }
    }
    return kept;
  }

  private boolean comparesInItsOwnWay(Table table, Reference reference) {
    Table target = Objects.requireNonNull(given.get(reference.target()));
    return Stream.concat(
            reference.columns().stream().map(table::column),
            reference.targetColumns().stream().map(target::column))
        .anyMatch(column -> column.nativeType().isPresent());
  }
}
