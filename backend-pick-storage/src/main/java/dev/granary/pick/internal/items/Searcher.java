package dev.granary.pick.internal.items;

import static dev.granary.internal.Names.quote;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import dev.granary.pick.Datastore;
import dev.granary.pick.Search;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.index.Mark;
import dev.granary.pick.internal.search.SearchPlan;
import dev.granary.pick.internal.type.Layout;
import dev.granary.query.Query;
import java.util.Optional;

/** Runs searches, once the index has the writes that came before them. */
final class Searcher {
  /** The index may be replaced, or found lost, between the look at it and the search. */
  private static final int ATTEMPTS = 3;

  private static final Route SEARCH =
      Route.to(Datastore.ELASTICSEARCH.target(), "Only Elasticsearch can search.");

  /** A way to run a plan. */
  @FunctionalInterface
  interface Run<T> {
    T on(SearchPlan plan, Cluster cluster, String index, Route route);
  }

  private final Manner manner;
  private final Parts parts;

  Searcher(Manner manner) {
    this.manner = manner;
    this.parts = manner.parts();
  }

  <T> T search(String table, Search search, Run<T> run) {
    if (manner.transaction().isPresent()
        || manner.forced().equals(Optional.of(Datastore.DATABASE))) {
      throw new UnsupportedException(
          "Only Elasticsearch can search, and it sees no open transaction. Search without in() or"
              + " from(DATABASE).");
    }
    for (int attempt = 1; ; attempt++) {
      Layout layout = manner.reading(moment -> moment.schema().layout(moment.schema().type(table)));
      SearchPlan plan = new SearchPlan(layout, search);
      Cluster cluster = parts.machinery().cluster();
      cluster.checkConfigured();
      // The router's wrappers see a search as a query of the table, and may refuse it.
      parts
          .router()
          .through(
              parts.views().router(),
              new Operation(
                  Operation.Kind.QUERY,
                  layout.type().table(),
                  Optional.of(Query.all().routeTo(Datastore.ELASTICSEARCH.target())),
                  false,
                  Optional.empty()),
              SEARCH);
      Mark mark = mark(layout);
      Route route = mark.isCurrent() ? SEARCH : new Route(SEARCH.target(), mark.shortfall(), false);
      try {
        T result = run.on(plan, cluster, mark.index().orElseThrow(), route);
        parts.index().countAnswer();
        return result;
      } catch (NotFoundException gone) {
        parts.machinery().generations().doubt();
        if (attempt == ATTEMPTS) {
          throw new UnavailableException(String.valueOf(gone.getMessage()), gone);
        }
      }
    }
  }

  private Mark mark(Layout layout) {
    Mark.Subject subject = Mark.Subject.views(layout);
    if (manner.stale()) {
      Mark now = parts.machinery().generations().mark(subject);
      if (now.index().isPresent()) {
        return now;
      }
    }
    Mark reached = parts.indexer().catchUp(subject, parts.settings().catchUp());
    if (reached.pending()) {
      String lack =
          parts
              .machinery()
              .calculations()
              .lack(layout.type())
              .map(missing -> " " + missing.getMessage())
              .orElse("");
      throw new UnavailableException(
          "The index of table %s did not catch up within pick-storage.catch-up. Try again, allow stale results, or run `granary pick index` first.%s"
              .formatted(quote(layout.type().name()), lack));
    }
    return reached;
  }
}
