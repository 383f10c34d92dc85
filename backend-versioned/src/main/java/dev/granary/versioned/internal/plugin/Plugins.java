package dev.granary.versioned.internal.plugin;

import dev.granary.error.NotFoundException;
import dev.granary.internal.ClassPath;
import dev.granary.internal.Names;
import java.util.List;
import java.util.ServiceLoader;
import java.util.function.Function;

/** Handlers that {@link ServiceLoader} finds. */
public final class Plugins {
  private Plugins() {}

  public static <T> T find(Class<T> type, Function<T, String> naming, String what, String name) {
    List<T> all = ClassPath.services(type);
    return all.stream()
        .filter(handler -> naming.apply(handler).equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                new NotFoundException(
                    "There is no %s %s. %s"
                        .formatted(
                            what,
                            Names.quote(name),
                            Names.suggest(name, all.stream().map(naming).toList()))));
  }
}
