package dev.granary.sql.internal.postgres.table;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Maps;
import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.internal.Names;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.session.SqlObjects;
import dev.granary.sql.internal.session.SqlReadSession;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads from one moment. TRUNCATE and some forms of ALTER TABLE reach into earlier moments, so each
 * table is locked against them when it is first named, and a table that they have already reached
 * is a conflict.
 */
public class TableSession implements SqlReadSession {
  /** What a backend that tracks changes can tell a diff; see the methods of {@link ReadSession}. */
  public interface Comparer {
    Optional<String> contentId(String table);

    Optional<Sides> differences(ReadSession earlier, Route earlierRoute, Selection selection);
  }

  final SchemaTables schema;
  final Lease lease;
  final SqlConnection connection;
  final Map<String, HeldTable> held = new HashMap<>();

  /** Whether it sees definitions that are not committed. */
  boolean hasDefined;

  private final Map<String, KnownTable> views = new HashMap<>();
  private boolean momentFixed;
  private boolean lenient;
  private Optional<Comparer> comparer = Optional.empty();

  TableSession(SchemaTables schema, TransactionMode options) {
    this.schema = schema;
    this.lease = schema.connections().with(schema.catalog().dialect(this::explain)).begin(options);
    this.connection = lease.sql();
    this.momentFixed = options.joined().isPresent();
  }

  public static ConflictException changed(String table) {
    return ConflictException.lostRace(
        "The definition of table " + quote(table) + " changed meanwhile. Try again.");
  }

  /** The session's own connection, for work that the API has no word for. */
  public SqlConnection connection() {
    momentFixed = true;
    return connection;
  }

  /** From now on a value that its column's type cannot hold, such as NaN, is read as text. */
  public void readAnyValue() {
    lenient = true;
  }

  public void compareWith(Comparer tracking) {
    comparer = Optional.of(tracking);
  }

  @Override
  public Optional<String> contentId(Table table) {
    return comparer.flatMap(tracking -> tracking.contentId(table.name()));
  }

  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    schema.check(route);
    return comparer.flatMap(tracking -> tracking.differences(earlier, earlierRoute, selection));
  }

  @Override
  public Route answered(Route asked) {
    return schema.answered(asked);
  }

  @Override
  public List<Table> tables() {
    return schema.catalog().list(connection()).stream().map(KnownTable::definition).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    if (!held.containsKey(name) && Names.isValid(name)) {
      boolean first = !momentFixed;
      momentFixed = true;
      Optional<HeldTable> found =
          first ? schema.catalog().holdFirst(lease, name) : schema.catalog().hold(connection, name);
      while (found.isPresent() && changedBeforeLock(found.get())) {
        found = schema.catalog().hold(connection, name);
      }
      found.ifPresent(table -> held.put(name, table));
      if (!hasDefined
          && lease.mode().joined().isEmpty()
          && lease.mode().place() == TransactionMode.Place.PRIMARY) {
        schema.remember(name, found);
      }
    }
    return Optional.ofNullable(held.get(name)).map(HeldTable::definition);
  }

  @Override
  public List<Table> views() {
    return views(Sql.of(CatalogQueries.VIEWS).with(ColumnType.TEXT, schema.catalog().schema()));
  }

  @Override
  public Optional<Table> view(String name) {
    return !Names.isValid(name)
        ? Optional.empty()
        : views(
                Sql.of(CatalogQueries.VIEWS)
                    .with(ColumnType.TEXT, schema.catalog().schema())
                    .append(" AND c.relname = ?::name", ColumnType.TEXT, name))
            .stream()
            .findFirst();
  }

  private List<Table> views(Sql query) {
    List<KnownTable> found = schema.views().read(connection(), schema.catalog().schema(), query);
    found.forEach(view -> views.put(view.definition().name(), view));
    return found.stream().map(KnownTable::definition).toList();
  }

  @Override
  public TableSource source(Route route, Table table) {
    KnownTable view = held.containsKey(table.name()) ? null : views.get(table.name());
    if (view != null) {
      schema.check(route);
      return view.source;
    }
    KnownTable known = held(route, table).known();
    return lease.mode().prefersIndexes() ? known.indexedSource : known.source;
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    KnownTable table = held(route, selection.table()).known();
    boolean partitioned =
        connection.number(
                Sql.of(
                        "SELECT count(*) FROM pg_catalog.pg_partitioned_table WHERE partrelid ="
                            + " ?::oid")
                    .with(ColumnType.LONG, table.oid))
            > 0;
    return new TableSource(
            PostgresDialect.INSTANCE,
            table.definition(),
            (partitioned ? "" : "ONLY ") + table.qualified)
        .select(connection, selection, true);
  }

  @Override
  public List<String> sqlObjects() {
    Map<String, KnownTable> tables =
        Maps.uniqueIndex(schema.catalog().list(connection()), table -> table.relation.name());
    return connection()
        .texts(
            Sql.of(CatalogQueries.SQL_OBJECTS).with(ColumnType.TEXT, schema.catalog().schema()), 3)
        .stream()
        .filter(
            row ->
                !Optional.ofNullable(row.get("2", String.class))
                    .map(tables::get)
                    .filter(
                        table ->
                            table.relation.describes(
                                row.require("0", String.class), String.valueOf(row.get("1"))))
                    .isPresent())
        .map(
            row ->
                SqlObjects.describe(
                    row.require("0", String.class),
                    row.get("1", String.class),
                    row.get("2", String.class)))
        .toList();
  }

  @Override
  public SqlConnection sourceConnection() {
    return connection;
  }

  @Override
  public boolean isLenient() {
    return lenient;
  }

  @Override
  public long highestKey(Table table) {
    long sequence = held(table).keySequence();
    return sequence == 0 ? 0 : KeySequences.reached(connection, Long.toString(sequence));
  }

  @Override
  public void close() {
    lease.close();
  }

  final HeldTable held(Route route, Table table) {
    schema.check(route);
    return held(table);
  }

  final HeldTable held(Table table) {
    if (!held.containsKey(table.name()) && table(table.name()).isEmpty()) {
      throw changed(table.name());
    }
    return Objects.requireNonNull(held.get(table.name()));
  }

  /**
   * At read committed, a change that the lock has waited for is no conflict, so it must be looked
   * for.
   */
  private boolean changedBeforeLock(HeldTable table) {
    return lease.mode().isolation() == TransactionOptions.Isolation.READ_COMMITTED
        && !Long.valueOf(table.fingerprint())
            .equals(
                connection
                    .run(
                        CatalogQueries.rows(
                            Sql.of(
                                    "SELECT "
                                        + CatalogQueries.fingerprint("given.id")
                                        + " FROM (SELECT ?::oid) AS given (id)")
                                .with(ColumnType.LONG, table.known().oid),
                            RowReader.ofTypes(List.of(ColumnType.LONG))))
                    .get(0)
                    .get(0));
  }

  private Optional<ConstraintViolationException> explain(PostgresErrors.Refusal refusal) {
    HeldTable table = held.get(refusal.table());
    return schema.explain(table == null ? null : table.known(), refusal);
  }
}
