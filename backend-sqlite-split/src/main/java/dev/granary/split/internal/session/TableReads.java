package dev.granary.split.internal.session;

import dev.granary.Route;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.catalog.SqlMadeObjects;
import dev.granary.split.internal.catalog.SqlViews;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.session.SqlReadSession;
import dev.granary.sql.internal.session.TableSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The reads of rows, which are the same inside a write and outside. */
abstract class TableReads implements SqlReadSession {
  private final Map<String, TableSource> views = new HashMap<>(0);

  abstract Schema schema();

  abstract SplitTable located(Table table);

  /** The place itself, or one with the same rows that this session reaches more cheaply. */
  abstract Place nearest(Place place);

  /** The connection that has the mutable file. */
  public abstract SqlConnection connection();

  abstract OpenDatabases databases();

  @Override
  public TableSource source(Route route, Table table) {
    TableSource view = views.get(table.name());
    if (view != null && view.table().equals(table)) {
      return view;
    }
    SplitTable located = located(table);
    return located.rows(nearest(Targets.forRead(route, located)));
  }

  @Override
  public Optional<String> contentId(Table table) {
    return located(table).placement() == Placement.IMMUTABLE
        ? databases().databases().release().map(ReleaseFolder::id)
        : Optional.empty();
  }

  @Override
  public long highestKey(Table table) {
    return CatalogMapper.MAPPERS.call(connection(), CatalogMapper::sequences).stream()
        .filter(sequence -> sequence.table().equals(table.name()))
        .mapToLong(CatalogMapper.Sequence::highest)
        .max()
        .orElse(0);
  }

  @Override
  public List<String> sqlObjects() {
    return CatalogMapper.MAPPERS.call(
        connection(), mapper -> SqlMadeObjects.of(mapper, schema().mutableFile()));
  }

  @Override
  public List<Table> views() {
    return SqlViews.names(connection()).stream().map(this::describeView).toList();
  }

  @Override
  public Optional<Table> view(String name) {
    return Optional.of(name).filter(SqlViews.names(connection())::contains).map(this::describeView);
  }

  private Table describeView(String name) {
    TableSource view = SqlViews.source(connection(), name);
    views.put(name, view);
    return view.table();
  }
}
