package dev.granary.pick.internal.route;

import com.typesafe.config.Config;
import dev.granary.error.BadInputException;
import dev.granary.pick.Datastore;
import dev.granary.spi.Settings;
import java.time.Duration;
import java.util.Optional;

/** The checked settings of the router. */
public record RouteSettings(Optional<Datastore> datastore, int smallTable, Duration catchUp) {
  private static final String DATASTORE = "pick-storage.datastore";

  /** Reads what is below {@code granary}. */
  public static RouteSettings read(Config config) {
    Optional<Datastore> datastore;
    try {
      datastore =
          config.hasPath(DATASTORE)
              ? Optional.of(Datastore.of(config.getString(DATASTORE)))
              : Optional.empty();
    } catch (BadInputException unknown) {
      throw Settings.invalid(config, DATASTORE, "Give database, elasticsearch or null.");
    }
    return new RouteSettings(
        datastore,
        Settings.integer(config, "pick-storage.small-table", 0, 1_000_000),
        Settings.timeout(config, "pick-storage.catch-up"));
  }
}
