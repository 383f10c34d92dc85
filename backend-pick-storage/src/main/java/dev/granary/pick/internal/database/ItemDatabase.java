package dev.granary.pick.internal.database;

import dev.granary.internal.Resources;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.pick.internal.type.Schema;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** One store's database, and the sessions on it. Thread-safe. */
public final class ItemDatabase implements AutoCloseable {
  public static final String BACKEND = "pick-storage";

  private static final Migrations FORMAT =
      new Migrations(
          BACKEND,
          Database.OWN_SCHEMA + ".",
          List.of(
              Migrations.script(ItemDatabase.class, "format-1.sql"),
              PostgresRules::createFoldCase));

  /** Plans are cached, and a scan that suited an empty table or outbox would outlive its growth. */
  private static final Map<String, String> SETUP = Map.of("enable_seqscan", "off");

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

  @Inject
  ItemDatabase(PostgresSettings settings, RemoteProperties remote, Listener listener) {
    this.remote = remote;
    this.listener = listener;
    this.main = pool(settings, Server.of(settings, FORMAT.format()), SETUP);
    // Closing these two must not let go of the server.
    Server borrowed = main::address;
    this.checks = pool(settings.withConnections(2), borrowed, SETUP);
    this.upkeep =
        pool(
            settings.withConnections(8),
            borrowed,
            Map.of("enable_seqscan", "off", "enable_bitmapscan", "off"));
    try {
      main.claim(FORMAT, true);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, this::close);
      throw failure;
    }
  }

  /** Reads the present. */
  public ItemSession read() {
    return read(TransactionMode.SNAPSHOT);
  }

  public ItemSession read(TransactionMode mode) {
    return new ItemSession(this, main.begin(mode), Optional.empty());
  }

  public ItemTransaction write(TransactionMode mode) {
    return ItemTransaction.begin(this, mode, false);
  }

  /** A serializable transaction that begins once no weaker one is writing. */
  public ItemTransaction writeAlone(TransactionMode mode) {
    return ItemTransaction.begin(this, mode, true);
  }

  /** Runs one transaction, again if it loses a race. */
  public <T> T writing(Function<ItemTransaction, T> work) {
    return RetryPolicy.LOST_RACES.commit(() -> write(TransactionMode.SERIALIZABLE), work);
  }

  /** The pool of the sessions. */
  public Database connections() {
    return main;
  }

  /**
   * Runs a short look at what is committed. It has a pool of its own, as the caller may hold a
   * session.
   */
  public <T> T check(Function<SqlConnection, T> look) {
    return checks.withConnection(look);
  }

  /** The pool of the indexer, which must get on while every session waits for it. */
  public ConnectionProvider upkeep() {
    return upkeep;
  }

  /** Runs a short transaction of the indexer, which waits for others instead of conflicting. */
  public <T> T maintain(Function<SqlConnection, T> work) {
    return upkeep.inTransaction(TransactionMode.READ_COMMITTED, work);
  }

  /** Reads the present, for the indexer. */
  public ItemSession readForUpkeep() {
    return new ItemSession(this, upkeep.begin(TransactionMode.SNAPSHOT), Optional.empty());
  }

  /** The types as they are now, for the indexer. */
  public Schema presentSchema() {
    try (ItemSession moment = readForUpkeep()) {
      return moment.schema();
    }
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

  private static Database pool(
      PostgresSettings settings, Server server, Map<String, String> setup) {
    return new Database(settings, server, Database.OWN_SCHEMA, Database.SearchPath.SCHEMA, setup);
  }
}
