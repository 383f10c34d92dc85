package dev.granary.sql.internal.session;

import dev.granary.Route;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.stream.Stream;

/** The reads of a relational backend, which only says where each table's rows are. */
public interface SqlReadSession extends ReadSession, Deriving {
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

  @Override
  default Optional<Stream<Row>> read(Route route, DerivedRead read) {
    TableSource.Read compiled = compile(route, read);
    return Optional.of(
        read.match(
            rows -> run(compiled, rows),
            groups -> source(route, read.table().stored()).sum(sourceConnection(), compiled)));
  }

  @Override
  default Route explain(Route route, DerivedRead.Rows read) {
    Sql statement = compile(route, read).sql();
    return new Route(
        route.target(),
        route.reason(),
        route.current(),
        statement.text(),
        Plans.of(sourceConnection(), statement));
  }

  /** Runs a read of rows, with the locks that it asks for if this engine has any. */
  default Stream<Row> run(TableSource.Read compiled, DerivedRead.Rows read) {
    return sourceConnection()
        .query(compiled.sql(), isLenient() ? compiled.reader().lenient() : compiled.reader());
  }

  private TableSource.Read compile(Route route, DerivedRead read) {
    return source(route, read.table().stored())
        .compile(read, step -> source(step.route(), step.table()));
  }
}
