package org.example.logbook;

import dev.granary.Route;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.WriteSession;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A transaction. It holds the lock throughout, and nobody sees what it appends until it commits.
 */
final class Writing extends Reading implements WriteSession {
  private final Folder folder;
  private final WriterLock lock;
  private final Manifest start;
  private final References references;
  private final Deque<Manifest> savepoints = new ArrayDeque<>();

  Writing(Folder folder, WriterLock lock, Log log, Manifest start) {
    super(log, start);
    this.folder = folder;
    this.lock = lock;
    this.start = start;
    this.references = new References(catalog, start);
  }

  @Override
  public Key write(Route route, Table table, Row given, OnExisting onExisting) {
    Row row = withKey(table, given);
    Key key = table.keyOf(row);
    StoredTable stored = catalog.get(table.name());
    Optional<Row> old = onExisting == OnExisting.UPDATE ? stored.get(key) : Optional.empty();
    Row base = old.orElseGet(() -> table.shape().row(new Object[table.columns().size()]));
    catalog.put(old.map(stored::without).orElse(stored).with(changed(base, row)));
    return key;
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    for (long position = 1; rows.hasNext(); position++) {
      Row row = rows.next();
      try {
        write(route, table, row, onExisting);
      } catch (ConstraintViolationException violation) {
        throw violation.atPosition(position);
      }
    }
  }

  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    catalog.put(StoredTable.empty(log, table));
    writeAll(route, table, rows, OnExisting.FAIL);
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    long count = 0;
    for (Row row : catalog.get(table.name()).matching(filter)) {
      catalog.put(catalog.get(table.name()).without(row).with(changed(row, changes)));
      count++;
    }
    return count;
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    long count = 0;
    for (Row row : catalog.get(table.name()).matching(filter)) {
      catalog.put(catalog.get(table.name()).without(row));
      count++;
    }
    return count;
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    tables.forEach(table -> catalog.put(StoredTable.empty(log, table)));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    catalog.put(Alterations.apply(catalog.get(table.name()), alteration));
    if (alteration instanceof Alteration.RenameColumn rename) {
      references.follow(table.name(), rename);
    }
    references.check();
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    tables.forEach(table -> catalog.remove(table.name()));
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    catalog.raiseKey(table.name(), highest);
  }

  @Override
  public void checkReferences() {
    references.check();
  }

  @Override
  public void beginNested() {
    savepoints.push(catalog.state(start, start.logLength()));
  }

  @Override
  public void endNested(boolean keep) {
    Manifest savepoint = savepoints.pop();
    if (!keep) {
      catalog.resetTo(savepoint);
    }
  }

  @Override
  public void commit() {
    references.check();
    folder.publish(catalog.state(start, log.sync()));
  }

  @Override
  public void close() {
    try (lock) {
      super.close();
    }
  }

  /** Fills in a generated long key, and keeps its counter at the highest. */
  private Row withKey(Table table, Row row) {
    Column key = table.column(table.keyColumns().get(0));
    if (!key.isGenerated() || key.type() != ColumnType.LONG) {
      return row;
    }
    if (!row.has(key.name()) && highestKey(table) == Long.MAX_VALUE) {
      throw new LimitExceededException(
          "Table \"" + table.name() + "\" has run out of generated keys. Give each row a key.");
    }
    Row keyed = row.has(key.name()) ? row : row.with(key.name(), highestKey(table) + 1);
    catalog.raiseKey(table.name(), keyed.require(key.name(), Long.class));
    return keyed;
  }

  private static Row changed(Row row, Row changes) {
    Stream<String> columns = row.columns().stream();
    return row.shape()
        .row(columns.map(name -> (changes.has(name) ? changes : row).get(name)).toArray());
  }
}
