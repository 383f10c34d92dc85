package dev.granary.sql.internal.postgres.store;

import com.google.inject.Injector;
import com.google.inject.Provider;
import dev.granary.Operation;
import dev.granary.Router;
import dev.granary.spi.Backend;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.statement.Dialect;
import java.util.function.Predicate;

/**
 * The bindings that the backends on PostgreSQL have in common. A subclass also binds {@link
 * Database} and {@link Dialect}.
 */
public abstract class PostgresModule extends StoreModule {
  /**
   * Binds the settings, with the data source that the application may have supplied, and all that
   * needs only the database.
   */
  protected final void bindPostgres(PostgresSettings settings) {
    part(
        PostgresSettings.class,
        Injector.class,
        injector -> settings.withSupplied(supplied(injector)));
    part(CallerTransactions.class, JoiningTransactions.class);
    bindPlainSql(Database.class, Database::plain);
    bindGauges(Database.class, Database::gauges);
  }

  /**
   * Binds a backend and its router, with any replicas.
   *
   * @param target the router's name for the present rows in the database
   * @param replicable whether a replica can answer a read that goes there
   */
  protected final void bindBackend(
      Class<? extends SqlBackend> type,
      Provider<? extends Router> router,
      String target,
      Predicate<Operation> replicable) {
    Provider<Database> database = getProvider(Database.class);
    part(SqlBackend.class, type);
    part(
        Backend.class,
        SqlBackend.class,
        backend ->
            database.get().replicas().isEmpty()
                ? backend
                : new ReplicatedBackend(backend, backend, target));
    part(
        Router.class,
        Database.class,
        known ->
            known.replicas().isEmpty()
                ? router.get()
                : new ReplicaRouter(router.get(), known.replicas(), target, replicable));
  }
}
