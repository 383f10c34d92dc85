package dev.granary.pick.internal.items;

import static dev.granary.internal.Names.quote;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.pick.Datastore;
import dev.granary.pick.Search;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.index.IndexProgress;
import dev.granary.pick.internal.index.IndexRegistry;
import dev.granary.pick.internal.index.Indexer;
import dev.granary.pick.internal.index.ReadCounter;
import dev.granary.pick.internal.route.PickRouter;
import dev.granary.pick.internal.route.Purpose;
import dev.granary.pick.internal.route.RouteSettings;
import dev.granary.pick.internal.search.SearchPlan;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.query.Query;
import jakarta.inject.Inject;
import java.util.Optional;
import java.util.Set;

/** Runs searches, once the index has the writes that came before them. */
final class Searcher {
  /** The index may be replaced, or found lost, between the look at it and the search. */
  private static final int ATTEMPTS = 3;

  /** A way to run a plan. */
  @FunctionalInterface
  interface Run<T> {
    T on(SearchPlan plan, Cluster cluster, String index, Route route);
  }

  private final ItemSessions sessions;
  private final ExtensionSupport views;
  private final Cluster cluster;
  private final IndexRegistry registry;
  private final Calculations calculations;
  private final Indexer indexer;
  private final RouteSettings settings;
  private final ReadCounter answered;

  @Inject
  Searcher(
      ItemSessions sessions,
      ExtensionSupport views,
      Cluster cluster,
      IndexRegistry registry,
      Calculations calculations,
      Indexer indexer,
      RouteSettings settings,
      ReadCounter answered) {
    this.sessions = sessions;
    this.views = views;
    this.cluster = cluster;
    this.registry = registry;
    this.calculations = calculations;
    this.indexer = indexer;
    this.settings = settings;
    this.answered = answered;
  }

  <T> T search(CallOptions options, String table, Search search, Run<T> run) {
    if (options.transaction().isPresent()
        || options.forced().equals(Optional.of(Datastore.DATABASE))) {
      throw new UnsupportedException(
          "Only Elasticsearch can search, and it sees no open transaction. Search without in() or"
              + " from(DATABASE).");
    }
    for (int attempt = 1; ; attempt++) {
      Layout layout =
          sessions.reading(
              options.transaction(), moment -> moment.schema().layout(moment.schema().type(table)));
      SearchPlan plan = new SearchPlan(layout, search);

      cluster.checkConfigured();
      // The router's wrappers see a search as a query of the table, and may refuse it.
      views
          .router()
          .route(
              new Operation(
                  Operation.Kind.QUERY,
                  Purpose.mark(layout.type().table(), Set.of(Purpose.SEARCH)),
                  Optional.of(Query.all().routeTo(Datastore.ELASTICSEARCH.target())),
                  false,
                  Optional.empty()));
      IndexProgress mark = mark(layout, options.stale());
      Route route =
          mark.isCurrent()
              ? PickRouter.SEARCH
              : new Route(PickRouter.SEARCH.target(), mark.shortfall(), false);
      try {
        T result = run.on(plan, cluster, mark.index().orElseThrow(), route);
        answered.count();
        return result;
      } catch (NotFoundException gone) {
        registry.doubt();
        if (attempt == ATTEMPTS) {
          throw new UnavailableException(String.valueOf(gone.getMessage()), gone);
        }
      }
    }
  }

  private IndexProgress mark(Layout layout, boolean stale) {
    IndexProgress.Subject subject = IndexProgress.Subject.views(layout);
    if (stale) {
      IndexProgress now = registry.mark(subject);
      if (now.index().isPresent()) {
        return now;
      }
    }
    IndexProgress reached = indexer.catchUp(subject, settings.catchUp());
    if (reached.pending()) {
      String lack =
          calculations.lack(layout.type()).map(missing -> " " + missing.getMessage()).orElse("");
      throw new UnavailableException(
          "The index of table %s did not catch up within pick-storage.catch-up. Try again, allow stale results, or run `granary pick index` first.%s"
              .formatted(quote(layout.type().name()), lack));
    }
    return reached;
  }
}
