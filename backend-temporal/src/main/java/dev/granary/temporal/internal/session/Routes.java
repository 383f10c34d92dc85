package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.query.Query;
import dev.granary.sql.internal.postgres.server.Replicas;
import dev.granary.temporal.internal.table.TrackedTable;
import java.util.List;

/** The three kinds of table that an operation can go to. */
public final class Routes {
  public static final Route PRIMARY =
      Route.to("primary", "The primary table has the current rows.");
  static final Route HISTORY =
      Route.to("history", "The history table has the rows of other times.");
  static final Route AGGREGATE =
      Route.to("aggregate", "The table is annotated to have no history.");

  private static final List<String> TARGETS =
      List.of(PRIMARY.target(), HISTORY.target(), AGGREGATE.target());

  private Routes() {}

  /** The backend's router. Each operation has only one place that can take it. */
  public static Route route(Operation operation) {
    Route route =
        operation.snapshot().isPresent()
            ? HISTORY
            : TrackedTable.isAggregate(operation.table()) ? AGGREGATE : PRIMARY;
    operation.query().flatMap(Query::target).ifPresent(asked -> check(asked, route));
    return route;
  }

  public static void checkPresent(Route route) {
    if (Replicas.isTarget(route)) {
      return;
    }
    check(route.target(), route.target().equals(AGGREGATE.target()) ? AGGREGATE : PRIMARY);
  }

  static void checkKnown(Route route) {
    if (Replicas.isTarget(route)) {
      return;
    }
    check(route.target(), TARGETS.contains(route.target()) ? route : HISTORY);
  }

  private static void check(String target, Route right) {
    if (!target.equals(right.target())) {
      throw new BadInputException(
          TARGETS.contains(target)
              ? "The target %s cannot take this call. %s".formatted(quote(target), right.reason())
              : "There is no route target %s. %s"
                  .formatted(quote(target), Names.suggest(target, TARGETS)));
    }
  }
}
