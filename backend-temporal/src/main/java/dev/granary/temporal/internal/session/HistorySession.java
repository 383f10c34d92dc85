package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;

import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.session.SqlReadSession;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.Times;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads the history tables at one point. */
public final class HistorySession implements SqlReadSession {
  private final SqlConnection connection;
  private final BitemporalPoint point;
  private final Runnable onClose;
  private final Map<String, TrackedTable> found = new HashMap<>();

  HistorySession(SqlConnection connection, BitemporalPoint point, Runnable onClose) {
    this.connection = connection;
    this.point = point;
    this.onClose = onClose;
  }

  public static HistorySession open(TemporalDatabase site, AsOf time) {
    return open(site, connection -> point(connection, time));
  }

  static HistorySession open(
      TemporalDatabase site, Function<SqlConnection, BitemporalPoint> point) {
    return site.database()
        .open(
            TransactionMode.SNAPSHOT,
            lease -> new HistorySession(lease.sql(), point.apply(lease.sql()), lease::close));
  }

  /** Refuses a time that has been pruned. {@code kind} is valid or system. */
  static void checkKept(SqlConnection connection, String kind, Instant time) {
    Times.query(connection, "SELECT " + kind + "_horizon FROM _granary.state")
        .filter(time::isBefore)
        .ifPresent(
            horizon -> {
              throw new BadInputException(
                  "The history before the %s time %s has been pruned. Give a later time."
                      .formatted(kind, horizon));
            });
  }

  /** The system time of the last commit. Every other will be later. */
  public static Instant lastCommit(SqlConnection connection) {
    return Times.query(connection, "SELECT max(committed) FROM _granary.transactions")
        .orElse(Instant.parse("0001-01-01T00:00:00Z"));
  }

  /** Another point on the same connection, which closing this one frees. */
  public HistorySession at(AsOf time) {
    return new HistorySession(connection, point(connection, time), () -> {});
  }

  public SqlConnection connection() {
    return connection;
  }

  public TrackedTable tracked(String name) {
    return find(name)
        .orElseThrow(
            () ->
                new NotFoundException(
                    "No table %s has a history at this time. Aggregate tables have none, nor have those made with SQL until they are adopted. %s"
                        .formatted(
                            quote(name),
                            Names.suggest(
                                name,
                                all().stream().map(table -> table.definition().name()).toList()))));
  }

  List<TrackedTable> all() {
    return definitions(Sql.of(""));
  }

  BitemporalPoint point() {
    return point;
  }

  @Override
  public List<Table> tables() {
    return all().stream().map(tracked -> layout(tracked).table()).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    return find(name).map(tracked -> layout(tracked).table());
  }

  @Override
  public TableSource source(Route route, Table table) {
    return new AsOfSource(layout(route, table), point, "");
  }

  @Override
  public SqlConnection sourceConnection() {
    return connection;
  }

  @Override
  public Route answered(Route asked) {
    return asked.target().equals(Routes.HISTORY.target()) ? asked : Routes.HISTORY;
  }

  /** A version that holds at both points is no difference. */
  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    Layout layout = layout(route, selection.table());
    if (!(earlier instanceof HistorySession other)) {
      return Optional.empty();
    }
    Layout older = other.layout(earlierRoute, selection.table());
    return older.tracked().id() == layout.tracked().id()
            && older.named("h").equals(layout.named("h"))
        ? Optional.of(
            new Sides(
                other.selectWhere(earlierRoute, selection, " AND NOT (" + point.holds() + ")"),
                selectWhere(route, selection, " AND NOT (" + other.point.holds() + ")")))
        : Optional.empty();
  }

  @Override
  public void close() {
    onClose.run();
  }

  private static BitemporalPoint point(SqlConnection connection, AsOf time) {
    time.valid().ifPresent(valid -> checkKept(connection, "valid", valid));
    time.known().ifPresent(known -> checkKept(connection, "system", known));
    return new BitemporalPoint(
        time.valid().map(Times::check),
        time.known().map(known -> BitemporalPoint.Known.at(connection, Times.check(known))));
  }

  private Stream<Row> selectWhere(Route route, Selection selection, String also) {
    return new AsOfSource(layout(route, selection.table()), point, also)
        .select(connection, selection, false);
  }

  private Layout layout(Route route, Table table) {
    Routes.checkKnown(route);
    return layout(tracked(table.name()));
  }

  private Layout layout(TrackedTable tracked) {
    return point.valid().map(tracked::at).orElseGet(tracked::present);
  }

  Optional<TrackedTable> find(String name) {
    if (!found.containsKey(name) && Names.isValid(name)) {
      definitions(Sql.of(" AND name = ").value(ColumnType.TEXT, name))
          .forEach(tracked -> found.put(name, tracked));
    }
    return Optional.ofNullable(found.get(name));
  }

  private List<TrackedTable> definitions(Sql condition) {
    return connection
        .texts(
            Sql.of("SELECT id, document FROM _granary.definitions AS h WHERE " + point.believed())
                .append(condition),
            2)
        .stream()
        .map(
            row ->
                TrackedTable.parse(
                    Integer.parseInt(row.require("0", String.class)),
                    row.require("1", String.class)))
        .toList();
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    return source(route, selection.table()).select(sourceConnection(), selection, true);
  }
}
