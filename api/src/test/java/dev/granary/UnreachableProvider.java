package dev.granary;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.error.UnavailableException;
import dev.granary.spi.Backend;
import dev.granary.spi.BackendProvider;
import dev.granary.spi.Settings;
import java.util.Set;

/** A backend that checks its settings, and whose engine never answers. */
public final class UnreachableProvider implements BackendProvider {
  @Override
  public String name() {
    return "unreachable";
  }

  @Override
  public String description() {
    return "Never opens.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of();
  }

  @Override
  public Module module(Config config) {
    int size = Settings.integer(config, "unreachable.pool.size", 1, 64);
    Settings.timeout(config, "unreachable.pool.timeout");
    String place = size + " connections to " + Settings.path(config, "data-dir");
    return binder ->
        binder
            .bind(Backend.class)
            .toProvider(
                () -> {
                  throw new UnavailableException(place);
                });
  }
}
