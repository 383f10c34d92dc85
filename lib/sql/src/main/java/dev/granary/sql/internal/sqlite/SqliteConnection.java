package dev.granary.sql.internal.sqlite;

import dev.granary.internal.Resources;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Properties;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.sqlite.BusyHandler;
import org.sqlite.Collation;
import org.sqlite.Function;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteOpenMode;
import org.sqlite.jdbc4.JDBC4Connection;

/**
 * A SQLite connection with Granary's collation and functions. It carries its own statement cache,
 * which so outlives each loan from a pool.
 */
public final class SqliteConnection extends JDBC4Connection {
  /** How a file is opened. */
  public enum Mode {
    CREATE("mode=rwc"),
    /** Fails if the file is missing. */
    WRITE("mode=rw"),
    READ("mode=ro"),
    /** For a file that nothing writes: no locks, no journal, and mapped into memory. */
    SEALED("mode=ro&immutable=1");

    private final String parameters;

    Mode(String parameters) {
      this.parameters = parameters;
    }

    private String uri(Path file) {
      return file.toAbsolutePath().toUri().toASCIIString() + "?" + parameters;
    }
  }

  private static final long MAPPED_BYTES = 1L << 40;

  private final SqlConnection sql = new SqlConnection(this, SqliteDialect.INSTANCE);

  /** An interrupt must not reach a database that another thread is closing. */
  private final Object closing = new Object();

  private SqliteConnection(String uri, Properties properties) throws SQLException {
    super("jdbc:sqlite:" + uri, uri, properties);
  }

  /**
   * Opens a file. The driver starts no transaction by itself: statements commit one by one unless
   * the caller runs BEGIN. {@code setUp} runs last, and the connection is closed if it fails.
   */
  public static SqliteConnection open(
      Path file, Mode mode, Duration lockTimeout, Consumer<SqliteConnection> setUp) {
    SQLiteConfig config = new SQLiteConfig();
    config.setOpenMode(SQLiteOpenMode.OPEN_URI);
    // The driver already lets in one thread at a time.
    config.setOpenMode(SQLiteOpenMode.NOMUTEX);
    config.setGetGeneratedKeys(false);
    SqliteConnection connection;
    try {
      connection = new SqliteConnection(mode.uri(file), config.toProperties());
    } catch (SQLException failure) {
      throw SqliteErrors.cannotOpen(file, failure);
    }
    try {
      connection.configure(mode, lockTimeout);
      setUp.accept(connection);
      return connection;
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, connection.sql::close);
      throw failure;
    }
  }

  /** The connection behind a pool's. */
  public static SqliteConnection behind(Connection pooled) {
    try {
      return pooled.unwrap(SqliteConnection.class);
    } catch (SQLException failure) {
      throw SqliteErrors.translate(failure);
    }
  }

  public SqlConnection sql() {
    return sql;
  }

  public void attach(Path file, Mode mode, String schema) {
    sql.update(Sql.of("ATTACH ").value(ColumnType.TEXT, mode.uri(file)).append(" AS " + schema));
    if (mode == Mode.SEALED) {
      map(schema);
    }
  }

  /** Gives the driver's usual behaviour back, for a connection that goes to users. */
  public void behaveAsJdbc() {
    getConnectionConfig().setAutoCommit(true);
    getConnectionConfig().setGetGeneratedKeys(true);
  }

  /** Says whether the driver looks up the key after an insert, as users expect. */
  public void findGeneratedKeys(boolean wanted) {
    getConnectionConfig().setGetGeneratedKeys(wanted);
  }

  /** Makes a running statement fail. Any thread may call it. */
  void interrupt() throws SQLException {
    synchronized (closing) {
      if (!isClosed()) {
        getDatabase().interrupt();
      }
    }
  }

  /** A pool that closes aborts the connections that are in use, which the driver would ignore. */
  @Override
  public void abort(Executor executor) throws SQLException {
    synchronized (closing) {
      if (!isClosed()) {
        getDatabase().interrupt();
        close();
      }
    }
  }

  @Override
  public void close() throws SQLException {
    synchronized (closing) {
      super.close();
    }
  }

  private void configure(Mode mode, Duration lockTimeout) {
    // In auto-commit mode the driver runs BEGIN and COMMIT after every statement.
    getConnectionConfig().setAutoCommit(false);
    try {
      BusyHandler.setHandler(this, new Waiter(lockTimeout));
      Collation.create(this, DecimalCollation.NAME, new DecimalCollation());
      SqliteTerms.register(this);
      Function.create(this, DecimalSum.NAME, new DecimalSum(), 1, Function.FLAG_DETERMINISTIC);
    } catch (SQLException failure) {
      throw sql.translate(failure);
    }
    if (mode == Mode.SEALED) {
      map("main");
    }
  }

  private void map(String schema) {
    sql.executeOnce("PRAGMA " + schema + ".mmap_size = " + MAPPED_BYTES);
  }

  /**
   * Waits for a lock in short, uneven naps. SQLite's own handler backs off to 100 ms, and so
   * starves beside a process that writes without a pause.
   */
  private final class Waiter extends BusyHandler {
    private static final long LONGEST_NAP_NANOS = 2_000_000;

    private final long timeoutNanos;
    private long started;

    Waiter(Duration timeout) {
      this.timeoutNanos = timeout.toNanos();
    }

    @Override
    protected int callback(int attempts) {
      if (attempts == 0) {
        started = System.nanoTime();
      }
      if (System.nanoTime() - started > timeoutNanos
          || Thread.currentThread().isInterrupted()
          || sql.stoppedBecause().isPresent()) {
        return 0;
      }
      LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(LONGEST_NAP_NANOS));
      return 1;
    }
  }
}
