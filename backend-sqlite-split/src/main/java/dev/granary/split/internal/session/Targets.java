package dev.granary.split.internal.session;

import static dev.granary.internal.Names.quote;

import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.ReadOnlyException;
import dev.granary.internal.Names;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.SplitTable;
import java.util.List;

/** The places that a route can name. */
public final class Targets {
  public static final String IMMUTABLE = "immutable";
  public static final String MUTABLE = "mutable";
  public static final String BOTH = "both";

  private Targets() {}

  /** Where a read goes. A mixed table can be read in part. */
  static Place forRead(Route route, SplitTable table) {
    Place place = place(route.target());
    if (place == Place.BOTH) {
      return table.whole();
    }
    if (place != table.whole() && table.placement() != Placement.MIXED) {
      throw notThere(route.target(), table.name());
    }
    return place;
  }

  static void checkWrite(Route route, String table) {
    if (place(route.target()) == Place.RELEASE) {
      throw readOnly(table);
    }
  }

  static ReadOnlyException readOnly(String table) {
    return new ReadOnlyException(
        "Table %s is immutable. To change it, build and deploy a new release."
            .formatted(quote(table)));
  }

  /** Refuses a target that doesn't exist, or that has no part of a table. */
  public static void check(String target, Table table) {
    place(target);
    if (!target.equals(BOTH)
        && !table.labels().contains(target)
        && !table.labels().contains(Placement.MIXED.label())) {
      throw notThere(target, table.name());
    }
  }

  private static Place place(String target) {
    return switch (target) {
      case IMMUTABLE -> Place.RELEASE;
      case MUTABLE -> Place.MUTABLE;
      case BOTH -> Place.BOTH;
      default ->
          throw new BadInputException(
              "Unknown route target %s. %s"
                  .formatted(
                      quote(target), Names.suggest(target, List.of(IMMUTABLE, MUTABLE, BOTH))));
    };
  }

  private static BadInputException notThere(String target, String table) {
    return new BadInputException(
        "The %s file does not hold table %s. Leave the route to the router."
            .formatted(target, quote(table)));
  }
}
