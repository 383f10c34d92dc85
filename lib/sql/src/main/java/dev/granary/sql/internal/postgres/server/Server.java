package dev.granary.sql.internal.postgres.server;

import com.google.common.base.Suppliers;
import dev.granary.error.BadConfigurationException;
import dev.granary.spi.StoreFormat;
import java.nio.file.Path;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.function.Supplier;

/**
 * A hold on a PostgreSQL server. An embedded one runs until the last hold, of any process, is
 * closed.
 */
@FunctionalInterface
public interface Server extends AutoCloseable {
  /** Starts embedded servers. It is in a jar of its own, with the binaries. */
  interface Launcher {
    /** Creates, starts or joins the server that keeps its files in a folder. */
    Server hold(Path folder, Optional<Path> binaries);
  }

  /** Where the server is now. An embedded one that has died is started again first. */
  Address address();

  @Override
  default void close() {}

  /** The configured server or, for a store of this format, the embedded one in its data folder. */
  static Server of(PostgresSettings settings, StoreFormat format) {
    if (settings.address().isPresent()) {
      return settings.address()::get;
    }
    if (settings.supplied().isPresent()) {
      Supplier<Address> address =
          Suppliers.memoize(() -> SuppliedConnections.address(settings.supplied().get()));
      return address::get;
    }
    Launcher launcher =
        ServiceLoader.load(Launcher.class, Server.class.getClassLoader())
            .findFirst()
            .orElseThrow(
                () ->
                    new BadConfigurationException(
                        "No PostgreSQL is configured. Set granary.postgres.url, or add the"
                            + " dependency dev.granary:granary-embedded-postgres to run one under"
                            + " the data folder."));
    format.claim(settings.dataDir());
    return launcher.hold(settings.dataDir().resolve("postgres"), settings.binaries());
  }
}
