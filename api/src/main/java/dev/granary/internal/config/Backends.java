package dev.granary.internal.config;

import static java.util.Comparator.comparing;

import dev.granary.internal.ClassPath;
import dev.granary.spi.BackendProvider;
import java.util.List;

/** Finds the backends on the class path. */
public final class Backends {
  private Backends() {}

  public static List<BackendProvider> load() {
    return ClassPath.services(BackendProvider.class).stream()
        .sorted(comparing(BackendProvider::name))
        .toList();
  }
}
