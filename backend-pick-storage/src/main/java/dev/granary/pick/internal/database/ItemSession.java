package dev.granary.pick.internal.database;

import dev.granary.Route;
import dev.granary.internal.query.DerivedRead;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.session.SqlReadSession;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads of the database that see one moment: the present, or a snapshot's. For one thread. */
public class ItemSession implements SqlReadSession {
  final ItemDatabase database;
  final Lease lease;
  final SqlConnection connection;
  @Nullable Schema schema;
  private final Optional<SnapshotPoint> past;
  private final ItemReads reads;

  ItemSession(ItemDatabase database, Lease lease, Optional<SnapshotPoint> past) {
    this.database = database;
    this.lease = lease;
    this.connection = lease.sql();
    this.past = past;
    this.schema = past.map(SnapshotPoint::schema).orElse(null);
    this.reads = new ItemReads(connection, database.remote(), this::from);
  }

  public SqlConnection connection() {
    return connection;
  }

  public ItemReads reads() {
    return reads;
  }

  public Schema schema() {
    if (schema == null) {
      schema = database.schema(connection);
    }
    return schema;
  }

  /** The highest sid that is committed at this moment. */
  public long maxSid() {
    return maxSid(connection);
  }

  /** Moves on to the present. No stream may be open. */
  public void renew() {
    lease.restart();
    schema = null;
  }

  @Override
  public List<Table> tables() {
    return schema().types().stream().map(ItemType::table).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    return schema().find(name).map(ItemType::table);
  }

  @Override
  public TableSource source(Route route, Table table) {
    ItemType type = type(route, table);
    return new SheetSource(type, from(type));
  }

  @Override
  public SqlConnection sourceConnection() {
    return connection;
  }

  /**
   * A source has only the database's part of a resident type's items, so those go through {@link
   * ItemReads}.
   */
  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    ItemType type = type(route, table);
    return type.isResident()
        ? reads.byUuid(type, type.uuid(key)).map(StoredItem::row)
        : ItemReads.existing(type, () -> SqlReadSession.super.get(route, table, key));
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    ItemType type = type(route, selection.table());
    return type.isResident()
        ? rows(reads.select(type, selection), selection.columns())
        : ItemReads.existing(type, () -> SqlReadSession.super.select(route, selection));
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return reads.group(type(route, grouping.table()), grouping);
  }

  @Override
  public Route answered(Route asked) {
    return asked.target().equals(Datastore.DATABASE.target())
        ? asked
        : Route.to(
            Datastore.DATABASE.target(), "Only the database can read a transaction or a snapshot.");
  }

  /** Only items with a revision that one side does not see can differ. */
  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    ItemType type = type(route, selection.table());
    SnapshotPoint then = earlier instanceof ItemSession moment ? moment.past.orElse(null) : null;
    ItemType older = then == null ? null : then.schema().find(type.id()).orElse(null);
    List<String> columns = type.table().shape().columns();
    if (then == null
        || older == null
        || !older.table().shape().equals(type.table().shape())
        || !older.numbers(columns).equals(type.numbers(columns))) {
      return Optional.empty();
    }
    String changed = SnapshotPoint.changed(type, then.between(past));
    if (connection.number(Sql.of("SELECT count(*) FROM (" + changed + " LIMIT 1) AS one")) == 0) {
      return Optional.of(new Sides(Stream.empty(), Stream.empty()));
    }
    String before = then.statesOf(older, changed);
    String after =
        past.map(later -> later.statesOf(type, changed))
            .orElseGet(
                () ->
                    "(SELECT * FROM %s WHERE uuid IN (%s))"
                        .formatted(ItemTable.name(type), changed));
    return Optional.of(new Sides(from(before, older, selection), from(after, type, selection)));
  }

  @Override
  public long highestKey(Table table) {
    return KeySequences.reached(connection, ItemTable.keys(schema().type(table.name())));
  }

  @Override
  public void close() {
    lease.close();
  }

  public static long maxSid(SqlConnection connection) {
    return connection.number(Sql.of("SELECT max(sid) FROM _granary.sheets"));
  }

  /** Refuses a route that a router's wrapper has made up. */
  final ItemType type(Route route, Table table) {
    Datastore.of(route.target());
    return schema().type(table.name());
  }

  private String from(ItemType type) {
    return past.map(then -> then.source(type)).orElseGet(() -> ItemTable.name(type));
  }

  private Stream<Row> from(String source, ItemType type, Selection selection) {
    return rows(
        new ItemReads(connection, database.remote(), any -> source).select(type, selection),
        selection.columns());
  }

  private static Stream<Row> rows(Stream<StoredItem> items, Row.Shape columns) {
    return items.map(item -> project(item.row(), columns));
  }

  /** A row, cut down to some of its columns. */
  public static Row project(Row row, Row.Shape columns) {
    return row.shape().equals(columns)
        ? row
        : columns.row(columns.columns().stream().map(row::get).toArray());
  }

  @Override
  public Optional<Stream<Row>> read(Route route, DerivedRead read) {
    return hasAll(read)
        ? ItemReads.existing(
            type(route, read.table().stored()), () -> SqlReadSession.super.read(route, read))
        : Optional.empty();
  }

  @Override
  public Route explain(Route route, DerivedRead.Rows read) {
    return hasAll(read) ? SqlReadSession.super.explain(route, read) : route;
  }

  /** Whether the database has the properties of every table that a read needs. */
  private boolean hasAll(DerivedRead read) {
    return read.table().tables().stream()
        .noneMatch(table -> schema().type(table.name()).isResident());
  }
}
