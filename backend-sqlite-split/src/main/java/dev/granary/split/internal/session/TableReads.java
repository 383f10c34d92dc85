package dev.granary.split.internal.session;

import dev.granary.Route;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** The reads of rows, which are the same inside a write and outside. */
abstract class TableReads implements ReadSession {
  abstract SplitTable located(Table table);

  /** The place itself, or one with the same rows that this session reaches more cheaply. */
  abstract Place nearest(Place place);

  abstract SqlConnection connection(Place place);

  abstract OpenDatabases databases();

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    SplitTable located = located(table);
    Place place = nearest(Targets.forRead(route, located));
    return located.lookup(place).get(connection(place), key);
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    RowReader reader = RowReader.of(selection.table(), selection.columns());
    return query(route, selection.table(), statements -> statements.select(selection), reader);
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return query(
        route, grouping.table(), statements -> statements.group(grouping), RowReader.of(grouping));
  }

  @Override
  public Optional<String> contentId(Table table) {
    return located(table).placement() == Placement.IMMUTABLE
        ? databases().databases().release().map(ReleaseFolder::id)
        : Optional.empty();
  }

  @Override
  public long highestKey(Table table) {
    return CatalogMapper.MAPPERS.call(connection(Place.MUTABLE), CatalogMapper::sequences).stream()
        .filter(sequence -> sequence.table().equals(table.name()))
        .mapToLong(CatalogMapper.Sequence::highest)
        .max()
        .orElse(0);
  }

  private Stream<Row> query(
      Route route, Table table, Function<Statements, Sql> sql, RowReader reader) {
    SplitTable located = located(table);
    Place place = nearest(Targets.forRead(route, located));
    return connection(place).query(sql.apply(located.statements(place)), reader);
  }
}
