package dev.granary.rpc.internal.library;

import static java.util.Objects.requireNonNull;

import dev.granary.Route;
import dev.granary.internal.Names;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.HistoryDialect;
import dev.granary.sql.internal.postgres.table.Relation;
import dev.granary.sql.internal.session.SqlReadSession;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the copies of one snapshot, those that the role may read. */
final class SnapshotSession implements SqlReadSession {
  private static final RowReader COPIES = RowReader.ofTexts(2);

  private final String schema;
  private final SnapshotKeeper.Entry snapshot;
  private final Lease lease;
  private final Map<String, TableSource> found = new HashMap<>();

  SnapshotSession(UserDatabase database, String schema, SnapshotKeeper.Entry snapshot) {
    this.schema = schema;
    this.snapshot = snapshot;
    this.lease = database.begin(TransactionMode.SNAPSHOT);
  }

  @Override
  public List<Table> tables() {
    return copies(null).stream().map(TableSource::table).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    if (!found.containsKey(name) && Names.isValid(name)) {
      copies(name).forEach(copy -> found.put(name, copy));
    }
    return Optional.ofNullable(found.get(name)).map(TableSource::table);
  }

  @Override
  public TableSource source(Route route, Table table) {
    Routes.checkTables(route);
    table(table.name());
    return requireNonNull(found.get(table.name()));
  }

  @Override
  public SqlConnection sourceConnection() {
    return lease.sql();
  }

  @Override
  public void close() {
    lease.close();
  }

  /** All of them, or the one of a table, which then can no longer be dropped. */
  private List<TableSource> copies(@Nullable String table) {
    Sql query =
        Sql.of("SELECT * FROM _granary.snapshot_definitions(?::jsonb, ?, ?, ?)")
            .with(ColumnType.TEXT, JsonNodes.of(schema).toString())
            .with(ColumnType.TEXT, snapshot.name())
            .with(ColumnType.TEXT, snapshot.id())
            .with(ColumnType.TEXT, table);
    return lease.sql().run(Pipeline.rows(query.typed(), COPIES)).stream()
        .map(
            copy ->
                new TableSource(
                    HistoryDialect.INSTANCE,
                    requireNonNull(Json.parse(copy.require("1", String.class)).as(Relation.class))
                        .describe(),
                    copy.require("0", String.class)))
        .toList();
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    return source(route, selection.table()).select(sourceConnection(), selection, true);
  }
}
