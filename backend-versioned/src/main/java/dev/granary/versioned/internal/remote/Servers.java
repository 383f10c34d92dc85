package dev.granary.versioned.internal.remote;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Names;
import dev.granary.spi.StoreFormat;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.versioned.Remote;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.settings.VersionedSettings;
import jakarta.inject.Inject;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * Connects to the servers of remotes, with passwords that are in memory or in the settings alone.
 * Thread-safe.
 */
public final class Servers {
  private final PostgresSettings settings;
  private final Map<String, String> passwords;

  @Inject
  Servers(VersionedSettings settings) {
    this.settings = settings.postgres();
    this.passwords = new ConcurrentHashMap<>(settings.passwords());
  }

  /** The form in which a remote is stored and shown. Its password is remembered. */
  public Remote withoutPassword(Remote remote) {
    History.checkName(remote.repository());
    if (!isUrl(remote.server())) {
      return new Remote(folder(remote.server()).toString(), remote.repository());
    }
    Address address = address(remote.server());
    if (address.password() != null) {
      passwords.put(key(address), address.password());
    }
    return new Remote(address.toString(), remote.repository());
  }

  /**
   * The caller closes it. With {@code create}, a database that Granary has never used is made
   * ready.
   */
  public RepositoryDatabase connect(Remote remote, boolean create) {
    if (!isUrl(remote.server())) {
      return RepositoryDatabase.open(
          settings.at(folder(remote.server())), remote.repository(), create);
    }
    Address address = address(remote.server());
    String password =
        Stream.of(address.password(), passwords.get(key(address)), System.getenv("PGPASSWORD"))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    try {
      return RepositoryDatabase.open(
          settings.at(address.withLogin(address.user(), password)), remote.repository(), create);
    } catch (PermissionDeniedException | UnavailableException failure) {
      if (!Set.of("08004", "28P01").contains(PostgresErrors.state(failure))) {
        throw failure;
      }
      throw new PermissionDeniedException(
          "The remote %s needs %s password. Give it in versioned.passwords.%s, PGPASSWORD or ~/.pgpass."
              .formatted(address, password == null ? "a" : "another", Names.quote(key(address))),
          failure);
    }
  }

  private static boolean isUrl(String server) {
    return server.contains("://") || server.matches("(?s)[^/]*[:@].*/.*");
  }

  private static Address address(String url) {
    return Address.parse(url)
        .orElseThrow(
            () ->
                new BadInputException(
                    "A remote's URL has the form postgresql://user:password@host:port/database."));
  }

  private static Path folder(String path) {
    try {
      Path folder = Path.of(path).toAbsolutePath().normalize();
      if (Files.isDirectory(folder.resolve("postgres"))
          && Files.exists(folder.resolve(StoreFormat.FILE))) {
        return folder;
      }
    } catch (InvalidPathException notAPath) {
      // It is refused below, as any other text is.
    }
    throw new NotFoundException(
        "The remote %s is neither a postgresql:// URL nor the data folder of a store with an embedded PostgreSQL."
            .formatted(Names.quote(Logins.hidePassword(path))));
  }

  private static String key(Address address) {
    return (address.user() == null ? "" : address.user() + "@") + address.hosts();
  }
}
