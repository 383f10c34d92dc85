package dev.granary.internal.access;

import static dev.granary.spi.ReadSession.Scope.MANY_READS;
import static dev.granary.spi.ReadSession.Scope.ONE_READ;
import static java.util.Comparator.comparing;

import dev.granary.Call;
import dev.granary.Operation.Kind;
import dev.granary.Reader;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Leaks;
import dev.granary.internal.Resources;
import dev.granary.internal.Text;
import dev.granary.internal.check.Keys;
import dev.granary.internal.record.TypedReader;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.record.RecordReader;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Every read, for stores, transactions and snapshots alike. They differ in where sessions come
 * from.
 */
abstract class CheckedReader implements Reader, Exporter {
  final BackendGuard guard;

  CheckedReader(BackendGuard guard) {
    this.guard = guard;
  }

  /** A session for one call, which closes the result. */
  abstract Access access(Scope scope);

  /**
   * Makes a call that reads rows.
   *
   * @param streams whether the result keeps the access, and closes it
   */
  <T> T reading(Scope scope, boolean streams, Function<Access, T> call) {
    return lend(access(scope), streams, call);
  }

  /** Makes a read that locks rows, which only a transaction can. */
  <T> T locking(Function<Access, T> call) {
    throw new BadInputException(
        "A lock lasts until its transaction ends. Make the query through a Transaction.");
  }

  /** Whether a stream that is never closed would keep a session open for good. */
  boolean streamsOwnSessions() {
    return true;
  }

  static <T> T lend(Access access, boolean streams, Function<Access, T> call) {
    T result;
    try {
      result = call.apply(access);
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(failure, access::close);
      throw failure;
    }
    if (!streams) {
      access.close();
    }
    return result;
  }

  @Override
  public List<Table> tables() {
    try (Access access = access(MANY_READS)) {
      return access.session().tables().stream()
          .sorted(comparing(Table::name, Text::compare))
          .toList();
    }
  }

  @Override
  public List<Table> views() {
    try (Access access = access(MANY_READS)) {
      return access.views().stream().sorted(comparing(Table::name, Text::compare)).toList();
    }
  }

  @Override
  public Optional<Table> find(String table) {
    try (Access access = access(MANY_READS)) {
      return access.session().table(table);
    }
  }

  @Override
  public Table describe(String table) {
    try (Access access = access(MANY_READS)) {
      return access.readable(table);
    }
  }

  @Override
  public Optional<Row> get(String name, Object key) {
    return guard
        .monitor()
        .watch(Call.Kind.GET, name, row -> row.isPresent() ? 1 : 0, () -> one(name, key));
  }

  private Optional<Row> one(String name, Object key) {
    try {
      return reading(
          Scope.ONE_ROW,
          false,
          access -> {
            try {
              return get(access, name, key);
            } catch (BadInputException | ConflictException | UnsupportedException failure) {
              throw access.usedRememberedDefinition() ? new RememberedDefinition() : failure;
            }
          });
    } catch (RememberedDefinition perhapsOutdated) {
      return reading(ONE_READ, false, access -> get(access, name, key));
    }
  }

  private static Optional<Row> get(Access access, String name, Object key) {
    Table table = access.table(name);
    Key checked = Keys.check(table, key);
    return access.get(access.route(Kind.GET, table), table, checked);
  }

  @Override
  public Map<Key, Row> getAll(String name, Collection<?> keys) {
    return guard.monitor().watch(Call.Kind.GET, name, Map::size, () -> many(name, keys));
  }

  private Map<Key, Row> many(String name, Collection<?> keys) {
    return reading(
        keys.size() <= Links.BATCH ? ONE_READ : MANY_READS,
        false,
        access -> {
          Table table = access.table(name);
          List<String> columns = Keys.columns(table);
          List<Key> checked = keys.stream().map(key -> Keys.check(table, key)).distinct().toList();
          Route route = access.route(Kind.GET, table);
          Map<Key, List<Row>> found = Links.fetch(access, table, columns, checked, filter -> route);
          Map<Key, Row> rows = new LinkedHashMap<>();
          for (Key key : checked) {
            found.getOrDefault(key, List.of()).forEach(row -> rows.put(table.keyOf(row), row));
          }
          return Collections.unmodifiableMap(rows);
        });
  }

  @Override
  public Page<Row> query(String table, Query query) {
    Function<Access, Page<Row>> page = access -> plan(access, table, query).page();
    return guard
        .monitor()
        .watch(
            Call.Kind.QUERY,
            table,
            found -> found.rows().size(),
            () -> query.lock().isPresent() ? locking(page) : reading(scope(query), false, page));
  }

  @Override
  public Stream<Row> stream(String table, Query query) {
    Function<Access, Stream<Row>> open = access -> plan(access, table, query).stream();
    return guard
        .monitor()
        .watchStream(
            Call.Kind.QUERY,
            table,
            () -> query.lock().isPresent() ? locking(open) : streaming(scope(query), open));
  }

  @Override
  public Stream<Row> stream(String table, Aggregation aggregation) {
    return guard
        .monitor()
        .watchStream(
            Call.Kind.AGGREGATE,
            table,
            () -> streaming(scope(aggregation), access -> groups(access, table, aggregation)));
  }

  @Override
  public List<Row> aggregate(String table, Aggregation aggregation) {
    if (!aggregation.groups().isEmpty() && aggregation.limit().isPresent()) {
      // There may be far more groups than the result keeps.
      return Reader.super.aggregate(table, aggregation);
    }
    Function<Access, List<Row>> all =
        access -> {
          try (Stream<Row> groups = groups(access, table, aggregation)) {
            return groups.toList();
          }
        };
    return guard
        .monitor()
        .watch(
            Call.Kind.AGGREGATE, table, List::size, () -> reading(scope(aggregation), false, all));
  }

  private Stream<Row> groups(Access access, String table, Aggregation aggregation) {
    return new AggregationPlan(access, access.readable(table), aggregation, guard.records())
        .stream();
  }

  @Override
  public <R extends Record> List<R> aggregate(
      String table, Aggregation aggregation, Class<R> type) {
    return guard.records().aggregate(this, table, aggregation, type);
  }

  @Override
  public long count(String table, Filter filter) {
    Aggregation count = Aggregation.total().where(filter).count("count");
    return aggregate(table, count).get(0).require("count", Long.class);
  }

  @Override
  public Route explain(String table, Query query) {
    return reading(MANY_READS, false, access -> plan(access, table, query).explain());
  }

  @Override
  public <T extends Record> RecordReader<T> table(String table, Class<T> type) {
    return new TypedReader<>(this, table, type, guard.records());
  }

  @Override
  public Stream<Row> export(String table) {
    return streaming(
        ONE_READ,
        access -> {
          QueryPlan plan = new QueryPlan(access, access.readable(table), Query.all());
          return access.handOut(
              Set.of(table), access.session().export(plan.route(), plan.selection()));
        });
  }

  @Override
  public List<String> sqlObjects() {
    try (Access access = access(MANY_READS)) {
      return access.session().sqlObjects();
    }
  }

  /** A stream that keeps its session until it ends. */
  <T> Stream<T> streaming(Scope scope, Function<Access, Stream<T>> open) {
    return reading(
        scope,
        true,
        access -> {
          Stream<T> items = open.apply(access);
          Iterator<T> rows = guard.whileOpen(items.iterator());
          Runnable release =
              () -> {
                try (access) {
                  items.close();
                }
              };
          return streamsOwnSessions()
              ? Leaks.stream(rows, release)
              : Resources.stream(rows, release);
        });
  }

  private static Scope scope(Query query) {
    boolean alone =
        query.links().isEmpty()
            && !query.hasTotal()
            && !Reach.mayLeave(query.filter())
            && query.columns().stream().noneMatch(Reach::mayLeave)
            && query.order().stream().noneMatch(sort -> Reach.mayLeave(sort.column()));
    return alone ? ONE_READ : MANY_READS;
  }

  private static Scope scope(Aggregation aggregation) {
    boolean alone =
        !Reach.mayLeave(aggregation.filter())
            && aggregation.expressions().isEmpty()
            && aggregation.groups().stream().noneMatch(Reach::mayLeave)
            && aggregation.aggregates().stream()
                .noneMatch(each -> each.column() != null && Reach.mayLeave(each.column()));
    return alone ? ONE_READ : MANY_READS;
  }

  final Derivation derivation(Access access, Table table) {
    return new Derivation(access, table, guard.records());
  }

  private QueryPlan plan(Access access, String table, Query query) {
    return new QueryPlan(access, derivation(access, access.readable(table)), query);
  }

  /**
   * Ends a get that failed in a session which used a remembered definition; see {@link
   * Scope#ONE_ROW}.
   */
  private static final class RememberedDefinition extends RuntimeException {
    private static final long serialVersionUID = 1;
  }
}
