package dev.granary;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.internal.config.Backends;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.internal.config.StoreInjector;
import dev.granary.spi.BackendProvider;
import java.nio.file.Path;
import java.util.List;

/**
 * Opens stores from HOCON. Settings live below the key {@code granary}, and fall back to each
 * module's {@code reference.conf}. Every configured store is checked first: an unknown key or
 * backend throws {@link dev.granary.error.BadConfigurationException} before anything is written.
 *
 * <p>The modules that these methods take go into the store's own injector, where they override the
 * backend's bindings.
 */
public final class Granary {
  private Granary() {}

  /** Opens the main store of {@code application.conf}, with system properties as overrides. */
  public static Storage open(Module... modules) {
    return open(GranaryConfig.application(), modules);
  }

  /** Opens the main store of a HOCON file. Relative paths in it start at the working directory. */
  public static Storage open(Path file, Module... modules) {
    return open(GranaryConfig.parse(file), modules);
  }

  public static Storage open(Config config, Module... modules) {
    return open(config, GranaryConfig.MAIN_STORE, modules);
  }

  /** Opens the store configured under {@code granary.stores.<store>}. */
  public static Storage open(Config config, String store, Module... modules) {
    return StoreInjector.open(GranaryConfig.check(config).store(store), List.of(modules));
  }

  /** Checks the settings of every store, and opens none. */
  public static void check(Config config) {
    GranaryConfig.check(config);
  }

  /** The backends on the class path, sorted by name. */
  public static List<BackendProvider> backends() {
    return Backends.load();
  }
}
