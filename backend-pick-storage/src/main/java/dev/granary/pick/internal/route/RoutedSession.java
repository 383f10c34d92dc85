package dev.granary.pick.internal.route;

import com.google.common.collect.AbstractIterator;
import dev.granary.Route;
import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Resources;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemSession;
import dev.granary.pick.internal.elastic.Exactness;
import dev.granary.pick.internal.elastic.TableQueries;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads of the present, each from the datastore of its route. The database takes over whatever the
 * index fails at.
 */
public final class RoutedSession implements ReadSession, Deriving {

  private final ItemDatabase database;
  private final IndexReads index;
  private final ReadSession.Scope scope;
  private @Nullable ItemSession moment;

  private @Nullable Route answered;

  public RoutedSession(ItemDatabase database, IndexReads index, ReadSession.Scope scope) {
    this.database = database;
    this.index = index;
    this.scope = scope;
  }

  @Override
  public List<Table> tables() {
    return moment().tables();
  }

  @Override
  public Optional<Table> table(String name) {
    return moment().table(name);
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {

    ItemType type = moment().schema().type(table.name());
    if (type.isResident()) {
      return repeatable(() -> moment().get(route, table, key));
    }
    return attempt(
            route,
            table,
            Filter.all(),
            queries -> queries.source(type.uuid(key)).flatMap(queries.documents()::row),
            row -> {})
        .orElseGet(() -> moment().get(route, table, key));
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    return attempt(
            route,
            selection.table(),
            selection.filter(),
            queries -> queries.select(selection),
            Stream::close)
        .map(rows -> resumable(route, selection, rows))
        .orElseGet(() -> moment().select(route, selection));
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    boolean count =
        grouping.groups().isEmpty()
            && grouping.aggregates().size() == 1
            && grouping.aggregates().get(0).column() == null;
    Optional<Long> counted =
        count
            ? attempt(
                route,
                grouping.table(),
                grouping.filter(),
                queries -> queries.count(grouping.filter()),
                number -> {})
            : Optional.empty();
    return counted
        .map(number -> Stream.of(grouping.shape().row(number)))
        .orElseGet(() -> moment().group(route, grouping));
  }

  @Override
  public Optional<Stream<Row>> read(Route route, DerivedRead read) {
    answered = inDatabase(route);
    return moment().read(route, read);
  }

  @Override
  public Route explain(Route route, DerivedRead.Rows read) {
    return read.isPlain() && PickRouter.isElasticsearch(route)
        ? route
        : moment().explain(inDatabase(route), read);
  }

  private static Route inDatabase(Route route) {
    return PickRouter.isElasticsearch(route)
        ? PickRouter.inexact("it has a path, an offset or a computed value")
        : route;
  }

  @Override
  public Route answered(Route asked) {
    return answered == null ? asked : answered;
  }

  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    return moment().differences(earlier, earlierRoute, route, selection);
  }

  @Override
  public long highestKey(Table table) {
    return moment().highestKey(table);
  }

  @Override
  public void close() {
    if (moment != null) {
      moment.close();
    }
  }

  private <T> Optional<T> attempt(
      Route route,
      Table table,
      Filter filter,
      Function<TableQueries, T> read,
      Consumer<T> discard) {
    answered = route;
    if (!PickRouter.isElasticsearch(route)) {
      return Optional.empty();
    }
    // A cursor adds to the filter that the router saw.
    Optional<String> obstacle = Exactness.obstacle(table, filter);
    if (obstacle.isPresent()) {
      answered = PickRouter.inexact(obstacle.get());
      return Optional.empty();
    }
    IndexReads.Attempt<T> attempt =
        index.attempt(
            moment(),
            scope != ReadSession.Scope.MANY_READS,
            route,
            moment().schema().type(table.name()),
            false,
            read,
            discard);
    answered = attempt.route();
    return attempt.answer();
  }

  /**
   * The moment has the same rows in the same order, so it can go on from wherever the index fails.
   */
  private Stream<Row> resumable(Route route, Selection selection, Stream<Row> fromIndex) {
    List<Stream<Row>> opened = new ArrayList<>(List.of(fromIndex));
    Iterator<Row> rows =
        new AbstractIterator<>() {
          private Iterator<Row> source = fromIndex.iterator();
          private long delivered;

          @Override
          protected @Nullable Row computeNext() {
            try {
              return step();
            } catch (GranaryException failure) {
              if (opened.size() > 1
                  || (!route.current()
                      && delivered > 0
                      && !(failure instanceof UnsupportedException))) {
                throw failure;
              }
              answered =
                  route.current() || delivered == 0
                      ? PickRouter.instead(failure)
                      : new Route(
                          Datastore.DATABASE.target(), String.valueOf(failure.getMessage()), false);
              OptionalLong left =
                  selection.limit().isPresent()
                      ? OptionalLong.of(selection.limit().getAsLong() - delivered)
                      : OptionalLong.empty();
              Stream<Row> rest =
                  moment()
                      .select(
                          route,
                          new Selection(
                              selection.table(),
                              selection.columns(),
                              selection.filter(),
                              selection.order(),
                              delivered,
                              left));
              opened.add(rest);
              source = rest.iterator();
              return step();
            }
          }

          private @Nullable Row step() {
            if (!source.hasNext()) {
              return endOfData();
            }
            Row row = source.next();
            delivered++;
            return ItemSession.project(row, selection.columns());
          }
        };
    return Resources.stream(rows, () -> opened.forEach(Stream::close));
  }

  /** A single read of properties that were replaced under it is simply made again. */
  private <T> T repeatable(Supplier<T> read) {
    if (scope == ReadSession.Scope.MANY_READS) {
      return read.get();
    }
    long stamp = moment().schema().stamp();
    return RetryPolicy.LOST_RACES.run(
        () -> {
          try {
            return read.get();
          } catch (ConflictException overtaken) {
            moment().renew();
            throw moment().schema().stamp() == stamp
                ? overtaken
                : new ConflictException(String.valueOf(overtaken.getMessage()));
          }
        });
  }

  private ItemSession moment() {
    if (moment == null) {
      moment = database.read();
    }
    return moment;
  }
}
