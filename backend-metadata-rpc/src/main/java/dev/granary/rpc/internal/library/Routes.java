package dev.granary.rpc.internal.library;

import static dev.granary.internal.Names.quote;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.query.Query;

/**
 * The backend's router. Rows and definitions are in the user database, and side metadata in the
 * service's.
 */
public final class Routes {
  /** On the table of an operation that reads or sets side metadata. */
  public static final String SIDE_METADATA = "side-metadata";

  public static final String USER = "user-database";
  private static final String SERVICE = "service-database";
  private static final Route TABLES =
      Route.to(USER, "PostgreSQL answers, with the rights of the caller's role");
  private static final Route COPIES =
      Route.to(
          USER, "PostgreSQL reads the snapshot's copy, if the caller's role may read the original");
  private static final Route SIDE =
      Route.to(SERVICE, "side metadata is kept apart from the tables that it describes");

  private Routes() {}

  public static Route route(Operation operation) {
    if (operation.table().labels().contains(SIDE_METADATA)) {
      return SIDE;
    }
    operation.query().flatMap(Query::target).ifPresent(target -> check(target, USER));
    return operation.snapshot().isPresent() ? COPIES : TABLES;
  }

  public static void checkSide(Route route) {
    check(route.target(), SERVICE);
  }

  static void checkTables(Route route) {
    check(route.target(), USER);
  }

  private static void check(String target, String only) {
    if (!target.equals(only)) {
      throw new BadInputException(
          "The target %s cannot take this call. Only %s can."
              .formatted(quote(target), quote(only)));
    }
  }
}
