package dev.granary.spi;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import java.nio.file.Path;
import java.util.Set;

/**
 * A backend, as {@link java.util.ServiceLoader} finds it. Its settings go in its {@code
 * reference.conf} under {@code granary.<name>}. Keys that are not there are refused, except below
 * an object that is empty there.
 */
public interface BackendProvider {
  /** The value of {@code granary.backend} that chooses it. */
  String name();

  /** One line that says when to choose it. */
  String description();

  Set<Capability> capabilities();

  /** The sections of the configuration, beside its own, that it reads, such as {@code postgres}. */
  default Set<String> sharedSections() {
    return Set.of();
  }

  /**
   * Called before any backend makes a store in a folder. Throws if the folder holds something of
   * this backend's that is no store, and that a store would damage.
   */
  default void checkNewDataFolder(Path folder) {}

  /**
   * Bindings for one store: {@link Backend}, {@link dev.granary.Router} and every extension of the
   * capabilities. This checks the settings and touches nothing, as it is also called for stores
   * that are never opened. The store opens when the {@code Backend} is asked for, which happens
   * once; make it a singleton if other bindings need it.
   *
   * @param config what is below {@code granary}, or below a named store, with defaults filled in
   */
  Module module(Config config);
}
