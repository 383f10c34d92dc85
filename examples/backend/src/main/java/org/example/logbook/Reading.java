package org.example.logbook;

import dev.granary.Route;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Scans;
import dev.granary.spi.Selection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the tables of one manifest. */
class Reading implements ReadSession {
  final Log log;
  final Catalog catalog;

  Reading(Log log, Manifest manifest) {
    this.log = log;
    this.catalog = new Catalog(log, manifest);
  }

  @Override
  public List<Table> tables() {
    return catalog.tables().stream().map(StoredTable::definition).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    return catalog.has(name) ? Optional.of(catalog.get(name).definition()) : Optional.empty();
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    return catalog.get(table.name()).get(key);
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    StoredTable table = catalog.get(selection.table().name());
    return Scans.select(selection, table.candidates(selection.filter()));
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    StoredTable table = catalog.get(grouping.table().name());
    return Scans.group(grouping, table.candidates(grouping.filter()));
  }

  @Override
  public long highestKey(Table table) {
    return catalog.highestKey(table.name());
  }

  @Override
  public void close() {
    log.close();
  }
}
