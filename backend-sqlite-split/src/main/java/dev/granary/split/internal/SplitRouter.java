package dev.granary.split.internal;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.query.Query;
import dev.granary.split.Placement;
import dev.granary.split.internal.session.Targets;
import java.util.Optional;
import java.util.Set;

/** Sends each operation to the file, or the two, where its table's placement puts the rows. */
final class SplitRouter implements Router {
  private static final Route IMMUTABLE =
      Route.to(Targets.IMMUTABLE, "The table is in the release, which is read without a lock.");
  private static final Route MUTABLE =
      Route.to(Targets.MUTABLE, "The table is in the mutable file.");
  private static final Route MIXED_READ =
      Route.to(Targets.BOTH, "The table is mixed: shipped rows and users' rows are read as one.");
  private static final Route MIXED_WRITE =
      Route.to(Targets.MUTABLE, "The table is mixed, and users' rows go to the mutable file.");

  @Override
  public Route route(Operation operation) {
    Optional<String> asked = operation.query().flatMap(Query::target);
    if (asked.isPresent()) {
      Targets.check(asked.get(), operation.table());
      return Route.to(asked.get(), "The query asked for it.");
    }
    Set<String> labels = operation.table().labels();
    if (labels.contains(Placement.IMMUTABLE.label())) {
      return IMMUTABLE;
    }
    if (labels.contains(Placement.MIXED.label())) {
      return operation.kind().isRead() ? MIXED_READ : MIXED_WRITE;
    }
    return MUTABLE;
  }
}
