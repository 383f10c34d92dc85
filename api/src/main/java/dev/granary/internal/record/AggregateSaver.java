package dev.granary.internal.record;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.collect.Maps;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Keys;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a record and its children in a transaction, level by level. Each list of a level costs a
 * few statements, however long it is.
 */
final class AggregateSaver {
  private final Transaction transaction;
  private final RecordMapping mapping;
  private final Supplier<List<Table>> tables;

  AggregateSaver(Transaction transaction, RecordMapping mapping) {
    this.transaction = transaction;
    this.mapping = mapping;
    this.tables = Suppliers.memoize(transaction::tables);
  }

  /**
   * With columns in {@code by}, the stored row is found by those, and not by the key. It is locked,
   * so that saves of one aggregate take turns.
   */
  Object save(RecordType<?> type, String name, Object value, List<String> by) {
    Table table = transaction.describe(name);
    SavedRow root = new SavedRow(value, type, table, null, Map.of());
    if (!by.isEmpty()
        && table.indexes().stream()
            .noneMatch(
                index ->
                    index.identifiesRows() && Set.copyOf(index.columns()).equals(Set.copyOf(by)))) {
      throw new BadInputException(
          "Table %s has no unique index on %s.".formatted(Names.quote(name), Names.quote(by)));
    }
    List<String> columns = by.isEmpty() ? table.keyColumns() : by;
    Optional<Key> wanted =
        by.isEmpty() ? root.key() : Optional.ofNullable(Keys.values(root.cells, by));
    Row stored = locked(name, columns, wanted);
    if (stored != null && !by.isEmpty()) {
      root.neverRead = root.key().isEmpty();
      root.setKey(table.keyOf(stored));
      // A record that was never read has no version to be stale.
      type.version()
          .filter(version -> SavedRow.isUnset(root.cells.get(version)))
          .ifPresent(version -> root.cells = root.cells.with(version, stored.get(version)));
    }
    root.match(stored);
    if (root.differs()) {
      Key key =
          stored == null
              ? insertAbsent(name, root.next(), columns)
              : transaction.upsert(name, root.next());
      root.written = true;
      root.after = transaction.get(name, key).orElseThrow(() -> vanished(table));
    }
    saveLists(type, table, List.of(root), List.of(), 0);
    return root.result();
  }

  boolean remove(RecordType<?> type, String name, Object value) {
    Table table = transaction.describe(name);
    SavedRow root = new SavedRow(value, type, table, null, Map.of());
    Row stored = locked(name, table.keyColumns(), root.key());
    root.match(stored);
    if (stored == null) {
      return false;
    }
    saveLists(type, table, List.of(), List.of(stored), 0);
    return transaction.delete(name, table.keyOf(stored));
  }

  private @Nullable Row locked(String table, List<String> columns, Optional<Key> wanted) {
    Supplier<Optional<Row>> locking =
        () ->
            wanted.flatMap(
                values ->
                    transaction
                        .query(table, Query.where(Keys.matching(columns, values)).lock(Lock.WAIT))
                        .rows()
                        .stream()
                        .findFirst());
    return (transaction instanceof OwnLocks own ? own.lockingUnseen(locking) : locking.get())
        .orElse(null);
  }

  /**
   * No row had these columns' values a moment ago, so one that has them now is another
   * transaction's.
   */
  private Key insertAbsent(String table, Row row, List<String> columns) {
    try {
      return transaction.insert(table, row);
    } catch (ConstraintViolationException violation) {
      boolean taken =
          violation.kind() == ConstraintViolationException.Kind.KEY
              || violation.kind() == ConstraintViolationException.Kind.UNIQUE;
      throw taken
              && violation.table().equals(table)
              && row.hasValues(columns)
              && Set.copyOf(violation.columns()).equals(Set.copyOf(columns))
          ? ConflictException.lostRace(
              "Another transaction has saved the same row of table "
                  + Names.quote(table)
                  + " meanwhile. Try again.",
              violation)
          : violation;
    }
  }

  /** {@code removed} are stored rows that are gone, and whose children go with them. */
  private void saveLists(
      RecordType<?> type, Table table, List<SavedRow> owners, List<Row> removed, int depth) {
    if (type.lists().isEmpty() || (owners.isEmpty() && removed.isEmpty())) {
      return;
    }
    AggregateLoader.checkDepth(table.name(), depth);
    for (Children children : Children.of(type, table.name(), tables.get(), mapping)) {
      saveList(children, owners, removed, depth);
    }
    List<SavedRow> outdated =
        owners.stream()
            .filter(owner -> type.version().isPresent() && owner.childrenChanged && !owner.written)
            .toList();
    if (!outdated.isEmpty()) {
      transaction.upsertAll(table.name(), outdated.stream().map(SavedRow::next));
      reread(table, outdated);
    }
  }

  private void saveList(
      Children children, List<SavedRow> owners, List<Row> removedOwners, int depth) {
    Table table = children.table();
    List<SavedRow> rows = new ArrayList<>();
    Map<Key, SavedRow> storedOwners = new HashMap<>();
    for (SavedRow owner : owners) {
      if (owner.type.linked(owner.given).get(children.name()) instanceof List<?> list
          && !(list instanceof PartialList)) {
        List<SavedRow> own = list.stream().map(child -> child(children, owner, child)).toList();
        owner.lists.put(children.name(), own);
        rows.addAll(own);
        // If the values that they refer to have changed, a cascade may have followed.
        if (owner.before != null) {
          Stream.of(owner.before, owner.after)
              .map(children::owner)
              .filter(Objects::nonNull)
              .forEach(values -> storedOwners.put(values, owner));
        }
      }
    }
    List<Row> stored =
        children.read(
            transaction,
            Stream.concat(
                    storedOwners.values().stream()
                        .flatMap(owner -> Stream.of(owner.before, owner.after)),
                    removedOwners.stream())
                .toList());
    Map<Key, Row> left = new LinkedHashMap<>(Maps.uniqueIndex(stored, table::keyOf));
    rows.forEach(row -> row.match(row.key().map(left::remove).orElse(null)));
    for (Row gone : stored) {
      SavedRow owner = storedOwners.get(Keys.values(gone, children.reference().columns()));
      if (owner != null && left.containsKey(table.keyOf(gone))) {
        lose(owner, children);
      }
    }

    // What is below the removed rows goes first, as a foreign key made with SQL may be checked at
    // once.
    if (!left.isEmpty()) {
      saveLists(children.type(), table, List.of(), List.copyOf(left.values()), depth + 1);
      transaction.deleteAll(table.name(), left.keySet());
    }
    write(children, rows.stream().filter(SavedRow::differs).toList());
    saveLists(children.type(), table, rows, List.of(), depth + 1);
  }

  private static SavedRow child(Children children, SavedRow owner, @Nullable Object given) {
    Key values = children.owner(requireNonNull(owner.after));
    if (given == null || values == null) {
      throw new BadInputException(
          children.component().describe()
              + " holds null, or its record lacks the values that children refer to.");
    }
    Map<String, @Nullable Object> inherited = new HashMap<>();
    for (int part = 0; part < values.size(); part++) {
      inherited.put(children.reference().columns().get(part), values.get(part));
    }
    return new SavedRow(given, children.type(), children.table(), owner, inherited);
  }

  private static void lose(SavedRow owner, Children children) {
    OptionalInt part =
        owner.neverRead
            ? OptionalInt.empty()
            : owner.type.justReadInPart(requireNonNull(owner.before));
    if (part.isPresent()
        && requireNonNull(owner.lists.get(children.name())).stream()
                .filter(child -> child.before != null)
                .count()
            <= part.getAsInt()) {
      throw new BadInputException(
          ("Saving would delete some of %s, but the record was just read without that whole list."
                  + " Read it with load, or pass the list on as it was read.")
              .formatted(children.component().describe()));
    }
    owner.childrenChanged = true;
    owner.markOwners();
  }

  private void write(Children children, List<SavedRow> changed) {
    Table table = children.table();
    Optional<Column> generated = SavedRow.generatedKey(table).map(table::column);
    List<SavedRow> counted = new ArrayList<>();
    List<Row> updates = new ArrayList<>();
    List<Row> inserts = new ArrayList<>();
    for (SavedRow row : changed) {
      row.written = true;
      row.markOwners();
      if (row.key().isEmpty()
          && generated
              .filter(key -> key.type() == ColumnType.UUID && key.filler() == Column.Filler.NONE)
              .isPresent()) {
        row.setKey(Key.of(UUID.randomUUID()));
      }
      if (row.key().isEmpty()) {
        counted.add(row);
      } else {
        (row.before == null ? inserts : updates).add(row.next());
      }
    }
    if (!updates.isEmpty()) {
      transaction.upsertAll(table.name(), updates);
    }
    if (!inserts.isEmpty()) {
      transaction.insertAll(table.name(), inserts);
    }
    insertWithoutKeys(children, counted);
    reread(table, changed);
  }

  /**
   * A counter gives rising keys, so those of many rows are found by reading them back. Other keys
   * are asked for one by one.
   */
  private void insertWithoutKeys(Children children, List<SavedRow> rows) {
    Table table = children.table();
    if (rows.size() < 3 || !Keys.isCounted(table) || !rising(table)) {
      rows.forEach(row -> row.setKey(transaction.insert(table.name(), row.next())));
      return;
    }
    List<Row> owners =
        rows.stream()
            .map(row -> requireNonNull(requireNonNull(row.owner).after))
            .distinct()
            .toList();
    Set<Key> earlier =
        children.read(transaction, owners).stream().map(table::keyOf).collect(Collectors.toSet());
    transaction.insertAll(table.name(), rows.stream().map(SavedRow::next));
    List<Key> keys =
        children.read(transaction, owners).stream()
            .map(table::keyOf)
            .filter(key -> !earlier.contains(key))
            .sorted(Comparator.comparing(key -> (Long) key.get(0)))
            .toList();
    if (keys.size() != rows.size()) {
      throw ConflictException.lostRace(
          "Another transaction has added rows to table "
              + Names.quote(table.name())
              + " meanwhile. Try again.");
    }
    for (int index = 0; index < keys.size(); index++) {
      rows.get(index).setKey(keys.get(index));
    }
  }

  /**
   * A default made with SQL may be any expression. One that is a rising sequence has moved the
   * counter.
   */
  private boolean rising(Table table) {
    return table.column(table.keyColumns().get(0)).filler() == Column.Filler.NONE
        || transaction.metadata().highestKey(table.name()) > 0;
  }

  private void reread(Table table, List<SavedRow> rows) {
    Map<Key, Row> stored =
        rows.isEmpty()
            ? Map.of()
            : transaction.getAll(
                table.name(), rows.stream().map(row -> row.key().orElseThrow()).toList());
    rows.forEach(
        row ->
            row.after =
                Optional.ofNullable(stored.get(row.key().orElseThrow()))
                    .orElseThrow(() -> vanished(table)));
  }

  private static UnsupportedException vanished(Table table) {
    return new UnsupportedException(
        "Table "
            + Names.quote(table.name())
            + " does not have a saved row under its key. A trigger may have changed that.");
  }
}
