package dev.granary.split.internal.catalog;

import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** A table as the API sees it, with the statements for each of its places. Thread-safe. */
public final class SplitTable {

  private final Table definition;
  private final Placement placement;

  private final Map<Place, TableSource> sources = new ConcurrentHashMap<>();

  SplitTable(Table definition, Placement placement) {
    this.definition = definition.withLabels(Set.of(placement.label()));
    this.placement = placement;
  }

  public String name() {
    return definition.name();
  }

  public Table definition() {
    return definition;
  }

  public Placement placement() {
    return placement;
  }

  /** The files that hold its rows. */
  public List<Place> files() {
    return switch (placement) {
      case IMMUTABLE -> List.of(Place.RELEASE);
      case MUTABLE -> List.of(Place.MUTABLE);
      case MIXED -> List.of(Place.RELEASE, Place.MUTABLE);
    };
  }

  /** The place that has all its rows. */
  public Place whole() {
    return placement == Placement.MIXED ? Place.BOTH : files().get(0);
  }

  /** The key, if there is one, then each plain unique index. */
  public List<List<String>> uniqueColumns() {
    return Stream.concat(
            Stream.of(definition.keyColumns()).filter(key -> !key.isEmpty()),
            definition.indexes().stream().filter(Index::identifiesRows).map(Index::columns))
        .toList();
  }

  /** What follows FROM. */
  public String source(Place place) {
    return switch (place) {
      case RELEASE_ALONE, MUTABLE -> SplitFormat.in("main", name());
      case RELEASE -> SplitFormat.in(SplitFormat.RELEASE_SCHEMA, name());
      case BOTH -> "(" + union() + ")";
    };
  }

  /** A query of the rows in both files. */
  public String union() {
    return "SELECT %1$s FROM %2$s UNION ALL SELECT %1$s FROM %3$s"
        .formatted(
            Sql.quote(definition.shape().columns()), source(Place.RELEASE), source(Place.MUTABLE));
  }

  public Statements statements(Place place) {
    return rows(place).statements();
  }

  public TableSource rows(Place place) {
    TableSource found = sources.get(place);
    if (found == null) {
      found = new TableSource(SqliteDialect.INSTANCE, definition, source(place));
      sources.put(place, found);
    }
    return found;
  }
}
