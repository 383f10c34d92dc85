package dev.granary.pick.internal.database;

import dev.granary.internal.Races;
import dev.granary.pick.internal.type.Schema;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** One store's database, and the sessions on it. Thread-safe. */
public final class ItemDatabase implements AutoCloseable {
  public static final String BACKEND = "pick-storage";

  private static final Migrations FORMAT =
      new Migrations(
          BACKEND,
          Database.OWN_SCHEMA + ".",
          List.of(Migrations.script(ItemDatabase.class, "format-1.sql")));

  /** Plans are cached, and a scan that suited an empty table or outbox would outlive its growth. */
  private static final String SETUP = "SET enable_seqscan = off;";

  /** Hears of writes, on the writing thread. */
  public interface Listener {
    /** The thread's transaction has changed something, or undone a change. */
    void wrote();

    /** A commit may have left blobs or dropped types to clear away. */
    void removed();
  }

  private final Database main;
  private final Database checks;
  private final Database upkeep;
  private final RemoteProperties remote;
  private final Listener listener;
  private volatile Schema latest = new Schema(0, List.of());

  private ItemDatabase(
      PostgresSettings settings, Server server, RemoteProperties remote, Listener listener) {
    this.listener = listener;
    this.main = new Database(settings, server, Database.OWN_SCHEMA, SETUP);
    // Closing these two must not let go of the server.
    Server borrowed = main::address;
    this.checks = new Database(settings.withConnections(2), borrowed, Database.OWN_SCHEMA, SETUP);
    this.upkeep =
        new Database(
            settings.withConnections(8),
            borrowed,
            Database.OWN_SCHEMA,
            SETUP + "SET enable_bitmapscan = off;");
    this.remote = remote;
  }

  public static ItemDatabase open(
      PostgresSettings settings, RemoteProperties remote, Listener listener) {
    ItemDatabase database =
        new ItemDatabase(settings, Server.of(settings, FORMAT.format()), remote, listener);
    try {
      database.main.claim(FORMAT, true);
      return database;
    } catch (RuntimeException failure) {
      database.close();
      throw failure;
    }
  }

  /** Reads the present. */
  public Moment read() {
    return new Moment(this, lease(), Optional.empty());
  }

  public ItemTransaction write() {
    return ItemTransaction.begin(this, "");
  }

  /** Runs one transaction, again if it loses a race. */
  public <T> T writing(Function<ItemTransaction, T> work) {
    return Races.retry(
        () -> {
          try (ItemTransaction transaction = write()) {
            T result = work.apply(transaction);
            transaction.commit();
            return result;
          }
        });
  }

  public Lease lease() {
    return main.lease(PostgresDialect.INSTANCE);
  }

  /**
   * Runs a short look at what is committed. It has a pool of its own, as the caller may hold a
   * session.
   */
  public <T> T check(Function<SqlConnection, T> look) {
    try (Lease lease = checks.lease(PostgresDialect.INSTANCE)) {
      return look.apply(lease.sql());
    }
  }

  /** A connection for the indexer, which must get on while every session waits for it. */
  public Lease upkeep() {
    return upkeep.lease(PostgresDialect.INSTANCE);
  }

  /** Reads the present on a connection of the caller's, which the moment takes over. */
  public Moment readOn(Lease lease) {
    return new Moment(this, lease, Optional.empty());
  }

  /** The types as a transaction sees them. */
  public Schema schema(SqlConnection connection) {
    return schema(connection, connection.number(Sql.of("SELECT stamp FROM _granary.state")));
  }

  /** The types as they were last seen. */
  public Schema remembered() {
    return latest;
  }

  @Override
  public void close() {
    try (main;
        checks;
        upkeep) {
      // The server is let go last.
    }
  }

  Lease lease(PostgresDialect dialect) {
    return main.lease(dialect);
  }

  RemoteProperties remote() {
    return remote;
  }

  Listener listener() {
    return listener;
  }

  Schema schema(SqlConnection connection, long stamp) {
    Schema known = latest;
    if (known.stamp() != stamp) {
      known =
          new Schema(
              stamp,
              TypeMapper.MAPPERS.on(connection).live().stream()
                  .map(TypeMapper.TypeRow::parse)
                  .toList());
      latest = known;
    }
    return known;
  }

  void remember(Schema schema) {
    latest = schema;
  }
}
