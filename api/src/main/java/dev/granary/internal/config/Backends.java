package dev.granary.internal.config;

import static java.util.Comparator.comparing;

import dev.granary.spi.BackendProvider;
import java.util.List;
import java.util.ServiceLoader;

/** Finds the backends on the class path. */
public final class Backends {
  private Backends() {}

  public static List<BackendProvider> load() {
    return ServiceLoader.load(BackendProvider.class).stream()
        .map(ServiceLoader.Provider::get)
        .sorted(comparing(BackendProvider::name))
        .toList();
  }
}
