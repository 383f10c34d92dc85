package dev.granary.rpc.internal.service;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.internal.Resources;
import dev.granary.rpc.internal.function.Installation;
import dev.granary.rpc.internal.function.RolePools;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.service.ServiceMapper.Login;
import dev.granary.rpc.internal.service.ServiceMapper.Registered;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.server.Server;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One open store: the configured database, the service database once it is needed, and the way into
 * a database for each user. Thread-safe.
 */
public final class RpcDatabases implements AutoCloseable {
  public static final long CONFIGURED = 1;

  private static final String OTHER_SCHEMA = "public";

  private final RpcSettings settings;
  private final Database configured;
  private final RolePools pools;
  private final Secrets secrets;
  private final List<Runnable> closers = new CopyOnWriteArrayList<>();
  private volatile @Nullable ServiceDatabase service;
  private boolean closed;

  public RpcDatabases(RpcSettings settings) {
    this(settings, settings.postgres());
  }

  /**
   * {@code postgres} may have the application's data source, which serves only the configured
   * login.
   */
  @Inject
  RpcDatabases(RpcSettings settings, PostgresSettings postgres) {
    this.settings = settings;
    this.pools = new RolePools(settings);
    this.secrets = new Secrets(settings);
    this.configured =
        new Database(
            postgres,
            Server.of(postgres, Installation.FORMAT.format()),
            settings.schema(),
            Database.SearchPath.ROLE,
            Map.of());
    try {
      Installation.install(configured);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, configured::close);
      throw failure;
    }
  }

  public RpcSettings settings() {
    return settings;
  }

  public Database configured() {
    return configured;
  }

  public Secrets secrets() {
    return secrets;
  }

  public ServiceDatabase service() {
    ServiceDatabase open = service;
    return open == null ? openService() : open;
  }

  /** The schema that a bare table name means. */
  public String schema(long database) {
    return database == CONFIGURED ? settings.schema() : OTHER_SCHEMA;
  }

  /** A database under the role that the user has there now. */
  public UserDatabase connect(Account account, long database) {
    Optional<Login> found = service().read(mapper -> mapper.login(account.id(), database));
    if (found.isEmpty() && database == CONFIGURED && account.admin()) {
      return pools.of(CONFIGURED, () -> configured::address, schema(database));
    }
    if (found.isEmpty() && account.admin()) {
      registered(database);
    }
    Login login =
        found.orElseThrow(
            () ->
                new PermissionDeniedException(
                    "You have no role on database %s. An admin can give you one with roles.map."
                        .formatted(database)));
    Registered registered =
        database == CONFIGURED ? new Registered(database, "", null) : registered(database);
    return pools.of(
        List.of(registered, login),
        () ->
            server(
                registered, login.roleName(), secrets.open(login.sealedPassword(), context(login))),
        schema(database));
  }

  public Registered registered(long database) {
    return service()
        .read(mapper -> mapper.database(database))
        .orElseThrow(
            () ->
                new NotFoundException(
                    "There is no database " + database + ". See databases.list."));
  }

  public Address address(Registered database) {
    String url = database.url();
    return url == null ? configured.address() : Address.parse(url).orElseThrow();
  }

  /** Works with a login that is not stored yet. */
  public void tryLogin(Registered database, String role, String password, Consumer<Database> work) {
    try (Database apart = pools.open(server(database, role, password), schema(database.id()))) {
      work.accept(apart);
    }
  }

  public Login login(long account, long database, String role, String password) {
    return new Login(
        account,
        database,
        role,
        secrets.seal(password, context(new Login(account, database, role, ""))));
  }

  /** Runs before the databases are closed. */
  public void onClose(Runnable closer) {
    closers.add(closer);
  }

  @Override
  public void close() {
    closers.forEach(Runnable::run);
    synchronized (this) {
      closed = true;
      try (configured;
          pools) {
        if (service != null) {
          service.close();
        }
      }
    }
  }

  private Server server(Registered database, String role, String password) {
    return () -> address(database).withLogin(role, password);
  }

  private static String context(Login login) {
    return login.accountId() + ":" + login.databaseId() + ":" + login.roleName();
  }

  private synchronized ServiceDatabase openService() {
    if (closed) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
    ServiceDatabase open = service == null ? ServiceDatabase.open(settings) : service;
    service = open;
    return open;
  }
}
