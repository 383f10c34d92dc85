package dev.granary.rpc.internal.service;

import dev.granary.error.UnavailableException;
import dev.granary.internal.Resources;
import dev.granary.rpc.internal.function.Installation;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import dev.granary.sql.internal.sqlite.SqliteLease;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** The service's own data, in SQLite or PostgreSQL. Thread-safe. */
public abstract class ServiceDatabase implements AutoCloseable {
  private static final String SCHEMA = "_granary_service";
  private static final Migrations FORMAT =
      new Migrations(
          RpcSettings.BACKEND, List.of(Migrations.script(ServiceDatabase.class, "format-1.sql")));

  public static ServiceDatabase open(RpcSettings settings) {
    ServiceDatabase database =
        settings
            .serviceAddress()
            .<ServiceDatabase>map(address -> new OnServer(settings, address))
            .orElseGet(() -> new InFile(settings));
    try {
      database.transaction(
          sql -> {
            if (database.isNew(sql)) {
              FORMAT.create(sql);
            } else {
              FORMAT.upgrade(sql, "The service database");
            }
            return true;
          });
      return database;
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, database::close);
      throw failure;
    }
  }

  public <T> T read(Function<ServiceMapper, T> work) {
    return connected(sql -> ServiceMapper.MAPPERS.call(sql, work));
  }

  /** One transaction. Writers take turns, so what it has read holds until it ends. */
  public <T> T write(Function<ServiceMapper, T> work) {
    return transaction(
        sql ->
            ServiceMapper.MAPPERS.call(
                sql,
                mapper -> {
                  mapper.lock();
                  return work.apply(mapper);
                }));
  }

  public void change(Consumer<ServiceMapper> work) {
    write(
        mapper -> {
          work.accept(mapper);
          return true;
        });
  }

  @Override
  public abstract void close();

  abstract ConnectionProvider connections();

  private <T> T connected(Function<SqlConnection, T> work) {
    return connections().withConnection(work);
  }

  private <T> T transaction(Function<SqlConnection, T> work) {
    return connections().inTransaction(TransactionMode.READ_COMMITTED, work);
  }

  /**
   * Returns whether the service's tables are missing, and keeps other processes from making them
   * until the transaction ends.
   */
  abstract boolean isNew(SqlConnection sql);

  private static final class InFile extends ServiceDatabase {
    private static final int CONNECTIONS = 8;

    private final ConnectionPool pool;

    InFile(RpcSettings settings) {
      Installation.FORMAT.format().claim(settings.postgres().dataDir());
      Path file = settings.postgres().dataDir().resolve("service.db");
      Secrets.createPrivately(file, "");
      Duration timeout = settings.postgres().lockTimeout();
      this.pool =
          new ConnectionPool(
              new ConnectionPool.Options(
                  "granary-service",
                  CONNECTIONS,
                  timeout,
                  false,
                  () -> new UnavailableException("The service database is busy. Try again.")),
              SqliteDialect.INSTANCE,
              () ->
                  SqliteConnection.open(
                      file,
                      SqliteConnection.Mode.WRITE,
                      timeout,
                      connection ->
                          Stream.of("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON")
                              .forEach(
                                  setting -> connection.sql().executeOnce("PRAGMA " + setting))));
    }

    @Override
    ConnectionProvider connections() {
      return SqliteLease.from(pool);
    }

    @Override
    boolean isNew(SqlConnection sql) {
      return sql.numberOnce("SELECT count(*) FROM sqlite_schema") == 0;
    }

    @Override
    public void close() {
      pool.close();
    }
  }

  private static final class OnServer extends ServiceDatabase {
    private final Database database;

    OnServer(RpcSettings settings, Address address) {
      this.database = new Database(settings.postgres().at(address), () -> address, SCHEMA);
    }

    @Override
    ConnectionProvider connections() {
      return database;
    }

    @Override
    boolean isNew(SqlConnection sql) {
      sql.executeOnce("SELECT pg_advisory_xact_lock(hashtext('granary service'))");
      if (sql.numberOnce(
              "SELECT count(*) FROM pg_catalog.pg_namespace WHERE nspname = '" + SCHEMA + "'")
          > 0) {
        // Without it, the search path would lead to the public schema's tables.
        sql.executeOnce("SELECT FROM " + SCHEMA + "." + Migrations.TABLE);
        return false;
      }
      sql.executeOnce(SqlFiles.read(ServiceDatabase.class, "private-schema.sql"));
      return true;
    }

    @Override
    public void close() {
      database.close();
    }
  }
}
