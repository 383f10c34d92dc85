package dev.granary.versioned.internal.meta;

import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Resources;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** A database that holds repositories: the store's own, or a remote's. Thread-safe. */
public final class RepositoryDatabase implements AutoCloseable {
  public static final String BACKEND = "versioned";

  private static final Migrations MIGRATIONS =
      new Migrations(
          BACKEND,
          Database.OWN_SCHEMA + ".",
          List.of(
              Migrations.script(RepositoryDatabase.class, "format-1.sql"),
              PostgresRules::createFoldCase));

  private final Database database;
  private final Definitions definitions = new Definitions();
  private final Set<ObjectIndex.Doubt> cleared = ConcurrentHashMap.newKeySet();

  private RepositoryDatabase(Database database) {
    this.database = database;
  }

  /**
   * Connects, and refuses a database of another backend or a newer format.
   *
   * @param create false to refuse one that Granary has never used, too
   */
  public static RepositoryDatabase open(PostgresSettings settings, String schema, boolean create) {
    Database database = new Database(settings, Server.of(settings, MIGRATIONS.format()), schema);
    try {
      if (!database.claim(MIGRATIONS, create)) {
        throw new NotFoundException("The database " + database.address() + " has no repositories.");
      }
      return new RepositoryDatabase(database);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, database::close);
      throw failure;
    }
  }

  public Database database() {
    return database;
  }

  /** Connections that report a lost object as damage. */
  public ConnectionProvider connections() {
    return database.with(ObjectDialect.DIALECT);
  }

  public MetaTables meta(SqlConnection connection) {
    return new MetaTables(connection, definitions, cleared);
  }

  /**
   * Runs work in a transaction that sees one moment and holds off cleanups. A lost race runs it
   * again.
   */
  public <T> T run(Function<MetaTables, T> work) {
    return run(meta -> "", work);
  }

  /**
   * As {@link #run(Function)}, after taking some locks. A moment is fixed by the first query and
   * not by a lock, so the work sees all that those who held the locks have committed.
   *
   * @param locks gives LOCK statements; it is called before the transaction starts
   */
  public <T> T run(Function<MetaTables, String> locks, Function<MetaTables, T> work) {
    return RetryPolicy.LOST_RACES.run(() -> once(locks, work));
  }

  /**
   * As {@link #run(Function)}, for work inside another database's transaction, which is the one to
   * start again.
   */
  public <T> T once(Function<MetaTables, T> work) {
    return once(meta -> "", work);
  }

  /** As {@link #run(Function)}, on a connection outside the pool. */
  public <T> T runApart(Function<MetaTables, T> work) {
    return RetryPolicy.LOST_RACES.run(
        () -> run(database.apart(ObjectDialect.DIALECT), meta -> "", work));
  }

  /** As {@link #run(Function, Function)}, in a session of the server that ends with it. */
  public <T> T runInOwnSession(Function<MetaTables, String> locks, Function<MetaTables, T> work) {
    return RetryPolicy.LOST_RACES.run(
        () -> run(database.sessions(ObjectDialect.DIALECT), locks, work));
  }

  @Override
  public void close() {
    database.close();
  }

  private <T> T once(Function<MetaTables, String> locks, Function<MetaTables, T> work) {
    return run(connections(), locks, work);
  }

  /** The locks are chosen before the transaction begins, since a query would fix its moment. */
  private <T> T run(
      ConnectionProvider connections,
      Function<MetaTables, String> locks,
      Function<MetaTables, T> work) {
    try (Lease lease = connections.lease()) {
      MetaTables meta = meta(lease.sql());
      String statements = locks.apply(meta);
      lease.begin(TransactionMode.SNAPSHOT.setting(MetaTables.SETTINGS));
      lock(lease.sql(), statements + "; LOCK TABLE _granary.cleanup_lock IN ACCESS SHARE MODE");
      T result = work.apply(meta);
      lease.commit();
      return result;
    }
  }

  /** Runs LOCK statements for tables that were just listed, and may since have been dropped. */
  public static void lock(SqlConnection connection, String statements) {
    try {
      connection.executeOnce(statements);
    } catch (BadInputException failure) {
      throw PostgresErrors.state(failure).equals("42P01")
          ? ConflictException.lostRace("A table was dropped meanwhile. Try again.")
          : failure;
    }
  }
}
