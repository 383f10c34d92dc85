package dev.granary.junit;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.inject.Module;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigValueFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.embedded.TemporaryPostgres;
import dev.granary.error.UnavailableException;
import dev.granary.schema.Migration;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.CallerTransactions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.platform.commons.support.ReflectionSupport;

/**
 * Makes clean stores by copying one that has been migrated. They are in a temporary folder and a
 * temporary PostgreSQL, whatever the settings say. Thread-safe.
 */
public final class CleanStores implements AutoCloseable {
  /**
   * What a store is made of; see {@link GranaryTest}.
   *
   * @param backend by default that of the settings or the system property {@code granary.backend},
   *     or the only one
   */
  public record Recipe(
      Optional<String> backend,
      List<String> settings,
      List<Class<? extends Supplier<List<Migration>>>> migrations,
      List<Class<? extends Module>> modules) {}

  /** A store that is only copied. Its name is that of its folder and its database. */
  private record Template(String name, Config settings, boolean onPostgres) {}

  private final Path folder;
  private final Map<Recipe, Template> templates = new HashMap<>();
  private final AtomicInteger made = new AtomicInteger();
  private final ExecutorService sweeper = Executors.newSingleThreadExecutor();
  private @Nullable TemporaryPostgres server;

  public CleanStores() {
    try {
      this.folder = Files.createTempDirectory("granary-test");
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public CleanStore open(Recipe recipe) {
    Template template = template(recipe);
    String name = "test_" + made.incrementAndGet();
    copy(folder.resolve(template.name()), folder.resolve(name));
    if (template.onPostgres()) {
      run("CREATE DATABASE " + name + " TEMPLATE " + template.name() + " STRATEGY file_copy");
    }
    Config config = config(template, name);
    return new CleanStore(
        config,
        Granary.open(config, modules(recipe)),
        () ->
            sweeper.execute(
                () -> {
                  delete(folder.resolve(name));
                  if (template.onPostgres()) {
                    run("DROP DATABASE " + name + " WITH (FORCE)");
                  }
                }));
  }

  @Override
  public void close() {
    MoreExecutors.shutdownAndAwaitTermination(sweeper, Duration.ofMinutes(1));
    synchronized (this) {
      if (server != null) {
        server.close();
      }
    }
    delete(folder);
  }

  private synchronized Template template(Recipe recipe) {
    Template known = templates.get(recipe);
    if (known != null) {
      return known;
    }
    Config settings = ConfigFactory.parseString(String.join("\n", recipe.settings())).resolve();
    List<BackendProvider> all = Granary.backends();
    String backend =
        recipe
            .backend()
            .orElseGet(
                () ->
                    settings.hasPath("backend")
                        ? settings.getString("backend")
                        : System.getProperty(
                            "granary.backend",
                            all.size() == 1 ? all.get(0).name() : "sqlite-split"));
    Template template =
        new Template(
            "template_" + made.incrementAndGet(),
            settings.withValue("backend", ConfigValueFactory.fromAnyRef(backend)),
            all.stream()
                .anyMatch(
                    each ->
                        each.name().equals(backend)
                            && each.capabilities().contains(CallerTransactions.CAPABILITY)));
    if (template.onPostgres()) {
      run("CREATE DATABASE " + template.name());
    }
    try (Storage storage = Granary.open(config(template, template.name()), modules(recipe))) {
      List<Migration> steps =
          recipe.migrations().stream()
              .flatMap(type -> ReflectionSupport.newInstance(type).get().stream())
              .toList();
      if (!steps.isEmpty()) {
        storage.metadata().migrate(steps);
      }
    }
    templates.put(recipe, template);
    return template;
  }

  private Config config(Template template, String name) {
    Map<String, String> place = new HashMap<>(Map.of("data-dir", folder.resolve(name).toString()));
    if (template.onPostgres()) {
      place.put("postgres.url", server().url(name));
    }
    return ConfigFactory.parseMap(place).withFallback(template.settings()).atKey("granary");
  }

  private static Module[] modules(Recipe recipe) {
    return recipe.modules().stream().map(ReflectionSupport::newInstance).toArray(Module[]::new);
  }

  private synchronized TemporaryPostgres server() {
    if (server == null) {
      server = TemporaryPostgres.start();
    }
    return server;
  }

  private void run(String sql) {
    try (Connection connection = server().connect();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException failure) {
      throw new UnavailableException("The tests' PostgreSQL refused " + sql + ".", failure);
    }
  }

  private static void copy(Path from, Path to) {
    try (Stream<Path> files = Files.exists(from) ? Files.walk(from) : Stream.empty()) {
      for (Path file : files.toList()) {
        Files.copy(file, to.resolve(from.relativize(file)), StandardCopyOption.COPY_ATTRIBUTES);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private static void delete(Path path) {
    try {
      if (Files.exists(path)) {
        MoreFiles.deleteRecursively(path, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
