package dev.granary.sql.internal.postgres.store;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.query.Query;
import dev.granary.sql.internal.postgres.server.Replicas;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.sql.internal.transaction.TransactionMode.Place;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Sends reads of the present, outside transactions, to a replica that may answer them.
 *
 * @param primary the target of the backend's router that a replica is a copy of
 * @param eligible whether the backend can read this there
 */
record ReplicaRouter(
    Router backends, Replicas replicas, String primary, Predicate<Operation> eligible)
    implements Router {

  @Override
  public Route route(Operation operation) {
    Optional<String> asked = operation.query().flatMap(Query::target);
    boolean wanted = asked.equals(Optional.of(Replicas.TARGET));
    Route route =
        backends.route(
            wanted
                ? new Operation(
                    operation.kind(),
                    operation.table(),
                    operation.query().map(query -> query.routeTo(primary)),
                    operation.inTransaction(),
                    operation.snapshot())
                : operation);
    if (!operation.kind().isRead()
        || operation.inTransaction()
        || operation.snapshot().isPresent()
        || !route.target().equals(primary)
        || (asked.isPresent() && !wanted)
        || !eligible.test(operation)) {
      return route;
    }
    // Linked rows are read in the same session, and must be current.
    Replicas.Choice choice =
        replicas.choose(
            operation
                .query()
                .filter(query -> query.isStaleAllowed() && query.links().isEmpty())
                .isPresent());
    return new Route(
        choice.place() == Place.PRIMARY ? primary : Replicas.TARGET,
        choice.reason(),
        choice.place() != Place.RECENT_REPLICA);
  }

  /** The mode of a read on a route to a replica. */
  static Optional<TransactionMode> mode(Route route) {
    return Replicas.isTarget(route)
        ? Optional.of(
            TransactionMode.SNAPSHOT.on(
                route.current() ? Place.CURRENT_REPLICA : Place.RECENT_REPLICA))
        : Optional.empty();
  }
}
