package dev.granary.sql.internal.session;

import dev.granary.Route;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.stream.Stream;

/** The reads of a relational backend, which only says where each table's rows are. */
public interface SqlReadSession extends ReadSession {
  /** The rows that a route leads to. Throws for a route that this session cannot take. */
  TableSource source(Route route, Table table);

  /** The connection on which sources are read. */
  SqlConnection sourceConnection();

  /** Whether a value that its column's type cannot hold is read as text, and not refused. */
  default boolean isLenient() {
    return false;
  }

  @Override
  default Optional<Row> get(Route route, Table table, Key key) {
    return source(route, table).get(sourceConnection(), key);
  }

  @Override
  default Stream<Row> select(Route route, Selection selection) {
    return source(route, selection.table()).select(sourceConnection(), selection, isLenient());
  }

  @Override
  default Stream<Row> group(Route route, Grouping grouping) {
    return source(route, grouping.table()).group(sourceConnection(), grouping);
  }
}
