package dev.granary.internal;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;

/**
 * Finds services and settings through the thread's context class loader, which may see an
 * application's own, and through Granary's. The first alone is not enough: under Spring Boot, that
 * of the common pool sees neither.
 */
public final class ClassPath {
  private ClassPath() {}

  /** One instance of each provider. */
  public static <T> List<T> services(Class<T> type) {
    Map<String, ServiceLoader.Provider<T>> found = new LinkedHashMap<>();
    for (ClassLoader loader : loaders(type)) {
      ServiceLoader.load(type, loader).stream()
          .forEach(provider -> found.putIfAbsent(provider.type().getName(), provider));
    }
    return found.values().stream().map(ServiceLoader.Provider::get).toList();
  }

  /** The {@code granary} blocks of all reference files, unresolved. */
  public static Config reference() {
    return loaders(ClassPath.class).stream()
        .map(loader -> ConfigFactory.parseResources(loader, "reference.conf"))
        .reduce(ConfigFactory.empty(), Config::withFallback)
        .withOnlyPath("granary");
  }

  /** The loader in which to look for an application's files. */
  public static ClassLoader application() {
    return loaders(ClassPath.class).get(0);
  }

  /** The context loader is left out if it lacks the type, or has another copy of it. */
  private static List<ClassLoader> loaders(Class<?> type) {
    ClassLoader context = Thread.currentThread().getContextClassLoader();
    ClassLoader own = type.getClassLoader();
    try {
      return context != null
              && context != own
              && Class.forName(type.getName(), false, context) == type
          ? List.of(context, own)
          : List.of(own);
    } catch (ClassNotFoundException absent) {
      return List.of(own);
    }
  }
}
