package dev.granary.pick.internal.route;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.error.GranaryException;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.check.Filters;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.Exactness;
import dev.granary.pick.internal.index.IndexProgress;
import dev.granary.pick.internal.index.IndexRegistry;
import dev.granary.pick.internal.index.Indexer;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.sql.internal.statement.Sql;
import jakarta.inject.Inject;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Picks the datastore for each operation. */
public final class PickRouter implements Router {
  private static final Route WRITE = database("Writes go to the database.");
  private static final Route IN_TRANSACTION =
      database("Reads inside a transaction use the database.");
  private static final Route SNAPSHOT =
      database("Snapshots are read from the history in the database.");
  private static final Route RESIDENT =
      Route.to(Datastore.ELASTICSEARCH.target(), "The table's properties live there.");
  public static final Route SEARCH =
      Route.to(Datastore.ELASTICSEARCH.target(), "Only Elasticsearch can search.");
  private static final Route DATABASE_ONLY = database("Only the database has this.");
  private static final Route BY_KEY =
      database("The database is quicker at finding an item by its key.");

  /**
   * A read, as far as it matters here.
   *
   * @param quicker the route to the database, if that is the quicker store for this read
   * @param obstacle why Elasticsearch cannot answer it exactly, if it cannot
   * @param views whether it needs what the items link to and embed
   */
  private record Read(
      Table table,
      Optional<Datastore> forced,
      boolean stale,
      Supplier<Optional<Route>> quicker,
      Supplier<Optional<String>> obstacle,
      boolean views) {}

  /** A datastore that was asked for, and by whom. */
  private record Wish(Datastore datastore, String reason) {}

  private final ItemDatabase database;
  private final Cluster cluster;
  private final IndexRegistry registry;
  private final Indexer indexer;
  private final Scopes scopes;
  private final RouteSettings settings;

  @Inject
  PickRouter(
      ItemDatabase database,
      Cluster cluster,
      IndexRegistry registry,
      Indexer indexer,
      Scopes scopes,
      RouteSettings settings) {
    this.database = database;
    this.cluster = cluster;
    this.registry = registry;
    this.indexer = indexer;
    this.scopes = scopes;
    this.settings = settings;
  }

  public static Route database(String reason) {
    return Route.to(Datastore.DATABASE.target(), reason);
  }

  /**
   * The extension reads in sessions of its own, and properties in Elasticsearch match only the
   * primary's items.
   */
  public static boolean isReplicable(Operation operation) {
    return Stream.of(Purpose.values()).noneMatch(purpose -> purpose.marks(operation.table()))
        && !ItemType.datastore(operation.table()).equals(Optional.of(Datastore.ELASTICSEARCH));
  }

  public static boolean isElasticsearch(Route route) {
    return Datastore.of(route.target()) == Datastore.ELASTICSEARCH;
  }

  @Override
  public Route route(Operation operation) {
    Table table = operation.table();
    if (Purpose.SEARCH.marks(table)) {
      return SEARCH;
    }
    if (Purpose.DATABASE_ONLY.marks(table)) {
      return DATABASE_ONLY;
    }
    if (!operation.kind().isRead()) {
      return WRITE;
    }
    Query query = operation.query().orElse(null);
    Optional<Datastore> forced =
        query == null ? Optional.empty() : query.target().map(Datastore::of);
    if (operation.inTransaction() || operation.snapshot().isPresent()) {
      return operation.inTransaction() ? IN_TRANSACTION : SNAPSHOT;
    }
    if (Purpose.ITEM.marks(table)) {
      Query asked = query == null ? Query.all() : query;
      return route(
          new Read(
              table,
              forced,
              asked.isStaleAllowed(),
              () -> Purpose.NESTED.marks(table) ? Optional.empty() : Optional.of(BY_KEY),
              () -> Exactness.obstacle(table, asked.filter()),
              Purpose.RELATED.marks(table)));
    }
    if (query == null) {
      return byKey(table);
    }
    // Linked rows are read from the database, and must fit the rows that they are attached to.
    boolean stale = query.isStaleAllowed() && query.links().isEmpty();
    return route(
        new Read(
            table,
            forced,
            stale,
            () -> quicker(operation, query),
            () -> Exactness.obstacle(table, FilterCheck.check(table, query.filter())),
            false));
  }

  /**
   * Properties that live in Elasticsearch are current there, so a get of them waits for no indexer.
   */
  private Route byKey(Table table) {
    return ItemType.datastore(table).equals(Optional.of(Datastore.ELASTICSEARCH))
            && !scopes.datastore().equals(Optional.of(Datastore.DATABASE))
        ? RESIDENT
        : route(
            new Read(
                table, Optional.empty(), false, () -> Optional.of(BY_KEY), Optional::empty, false));
  }

  private Route route(Read read) {
    Optional<Wish> wish = wish(read);
    if (wish.isPresent() && wish.get().datastore() == Datastore.DATABASE) {
      return database(wish.get().reason());
    }
    if (!cluster.isConfigured()) {
      return database("No Elasticsearch is configured.");
    }
    Optional<Route> settled =
        (wish.isPresent() ? Optional.<Route>empty() : read.quicker().get())
            .or(() -> read.obstacle().get().map(PickRouter::inexact))
            .or(() -> cluster.outage().map(PickRouter::instead));
    if (settled.isPresent()) {
      return settled.get();
    }
    try {
      return byState(read, wish);
    } catch (GranaryException failure) {
      return instead(failure);
    }
  }

  static Route inexact(String obstacle) {
    return database("Elasticsearch cannot answer this exactly: " + obstacle + ".");
  }

  /** The route that a failure of Elasticsearch leaves. */
  static Route instead(GranaryException failure) {
    return database(String.valueOf(failure.getMessage()));
  }

  private Route byState(Read read, Optional<Wish> wish) {
    Schema schema = database.remembered();
    ItemType type = schema.find(read.table().name()).orElse(null);
    if (type == null) {
      return database("The table is new or has just been dropped.");
    }
    IndexProgress.Subject subject =
        read.views()
            ? IndexProgress.Subject.views(schema.layout(type))
            : IndexProgress.Subject.columns(type);
    if (wish.isPresent() && !read.stale()) {
      IndexProgress reached = indexer.catchUp(subject, settings.catchUp());
      return reached.isCurrent()
          ? Route.to(Datastore.ELASTICSEARCH.target(), wish.get().reason())
          : database(reached.shortfall());
    }
    IndexProgress mark = registry.mark(subject);
    if (mark.isCurrent()) {
      return Route.to(
          Datastore.ELASTICSEARCH.target(),
          wish.map(Wish::reason).orElse("The index is current, and quicker for this read."));
    }
    return read.stale() && mark.index().isPresent()
        ? new Route(
            Datastore.ELASTICSEARCH.target(),
            "Stale results are allowed. " + mark.shortfall(),
            false)
        : database(mark.shortfall());
  }

  private Optional<Wish> wish(Read read) {
    return read.forced()
        .map(datastore -> new Wish(datastore, "The call asks for it."))
        .or(
            () ->
                scopes.datastore().map(datastore -> new Wish(datastore, "The scope asks for it.")))
        .or(
            () ->
                ItemType.datastore(read.table())
                    .map(
                        datastore ->
                            new Wish(
                                datastore, "The table's " + Datastore.ANNOTATION + " names it.")))
        .or(
            () ->
                settings
                    .datastore()
                    .map(
                        datastore ->
                            new Wish(datastore, "The setting pick-storage.datastore names it.")));
  }

  /**
   * The database wins with an index or a small table. Elasticsearch wins where the database would
   * scan.
   */
  private Optional<Route> quicker(Operation operation, Query query) {
    Table table = operation.table();
    Set<String> leading = ItemTable.leadingColumns(table);
    boolean narrowed =
        Filters.conjuncts(query.filter()).stream().anyMatch(part -> narrows(part, leading));
    boolean walked =
        operation.kind() == Operation.Kind.QUERY
            && query.filter().equals(Filter.all())
            && (query.order().isEmpty()
                || query.limit().isEmpty()
                || leading.contains(query.order().get(0).column()));
    if (narrowed || walked) {
      return Optional.of(
          database("The database is quicker, as one of its indexes serves this read."));
    }
    return database
        .remembered()
        .find(table.name())
        .filter(this::isSmall)
        .map(type -> database("The database is quicker, as the table is small."));
  }

  private static boolean narrows(Filter part, Set<String> leading) {
    if (part instanceof Filter.Or or) {
      return or.filters().stream()
          .allMatch(
              way -> Filters.conjuncts(way).stream().anyMatch(inner -> narrows(inner, leading)));
    }
    boolean ranged =
        part instanceof Filter.Compare compare
            && compare.operator() != Filter.Operator.CONTAINS
            && compare.operator() != Filter.Operator.ENDS_WITH;
    return (ranged || part instanceof Filter.In) && leading.containsAll(Filters.columns(part));
  }

  private boolean isSmall(ItemType type) {
    try {
      Sql count =
          Sql.of(
              "SELECT count(*) FROM (SELECT FROM %s LIMIT %s) AS first"
                  .formatted(ItemTable.name(type), settings.smallTable()));
      return database.check(connection -> connection.number(count)) < settings.smallTable();
    } catch (GranaryException dropped) {
      return true;
    }
  }
}
