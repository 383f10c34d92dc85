package org.example.logbook;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.error.BadInputException;
import dev.granary.query.Query;
import dev.granary.spi.Backend;
import dev.granary.spi.BackendProvider;
import dev.granary.spi.Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;

/** What {@code META-INF/services} names, and the only public class. */
public final class LogbookProvider implements BackendProvider {
  static final String NAME = "logbook";

  private static final Route LOG = Route.to("log", "All rows are in the log.");

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String description() {
    return "An example that keeps tables in one append-only file.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of();
  }

  @Override
  public Module module(Config config) {
    Path path = Settings.path(config, "data-dir");
    Duration lockTimeout = Settings.timeout(config, "logbook.lock-timeout");
    return binder -> {
      binder.bind(Backend.class).toProvider(() -> new Logbook(Folder.open(path, lockTimeout)));
      binder.bind(Router.class).toInstance(LogbookProvider::route);
    };
  }

  private static Route route(Operation operation) {
    String target = operation.query().flatMap(Query::target).orElse(LOG.target());
    if (!target.equals(LOG.target())) {
      throw new BadInputException("There is no target \"" + target + "\". Route to \"log\".");
    }
    return LOG;
  }
}
