package dev.granary.versioned.internal.read;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.query.Query;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** The places that a route can lead to. */
public final class Targets {
  public static final String CHECKED_OUT = "checked-out";
  static final String OBJECTS = "objects";
  static final String EXTERNAL = "external";
  static final String UPSTREAM = "upstream";

  private static final List<String> ALL = List.of(CHECKED_OUT, OBJECTS, EXTERNAL, UPSTREAM);
  private static final Route LIVE =
      Route.to(CHECKED_OUT, "The table is checked out, as an ordinary one.");
  private static final Map<String, String> REASONS =
      Map.of(
          OBJECTS, "The image's objects are in this database.",
          EXTERNAL, "Some of the image's objects are at an external location, and will be fetched.",
          UPSTREAM, "Some of the image's objects are not here, and will be fetched from a remote.");

  private Targets() {}

  /** The backend's router. A table of an image is labelled with where its objects are. */
  public static Route route(Operation operation) {
    Optional<String> asked = operation.query().flatMap(Query::target);
    if (asked.isPresent()) {
      Route route = Route.to(asked.get(), "The query asked for it.");
      check(route, operation.snapshot().isEmpty());
      return route;
    }
    if (operation.snapshot().isEmpty()) {
      return LIVE;
    }
    String target =
        operation.table().labels().stream()
            .filter(REASONS::containsKey)
            .findFirst()
            .orElse(OBJECTS);
    return Route.to(target, Objects.requireNonNull(REASONS.get(target)));
  }

  /** Refuses a route that does not lead to the checked-out tables, or that should not. */
  public static void check(Route route, boolean checkedOut) {
    String target = route.target();
    if (checkedOut ? target.equals(CHECKED_OUT) : REASONS.containsKey(target)) {
      return;
    }
    throw new BadInputException(
        ALL.contains(target)
            ? "The target %s does not hold %s."
                .formatted(
                    Names.quote(target),
                    checkedOut
                        ? "the checked-out tables. Read a snapshot"
                        : "an image. Read the store")
            : "There is no route target %s. %s"
                .formatted(Names.quote(target), Names.suggest(target, ALL)));
  }
}
