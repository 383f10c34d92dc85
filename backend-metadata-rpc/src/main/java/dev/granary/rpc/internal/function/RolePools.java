package dev.granary.rpc.internal.function;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.UnavailableException;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Server;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * A pool for each login in use. There are at most so many; the one that has been idle longest makes
 * room. Thread-safe.
 */
public final class RolePools implements AutoCloseable {

  private static final class Pool {
    final Database database;
    int loans;

    Pool(Database database) {
      this.database = database;
    }
  }

  private final RpcSettings settings;
  private final Map<Object, Pool> pools = new LinkedHashMap<>(16, 0.75f, true);
  private boolean closed;

  public RolePools(RpcSettings settings) {
    this.settings = settings;
  }

  /** The login names the pool, so it must change with the address or the password. */
  public UserDatabase of(Object login, Supplier<Server> server, String schema) {
    return () -> {
      Pool pool = hold(login, server, schema);
      return new UserDatabase.Hold(pool.database, () -> release(pool));
    };
  }

  /** A pool apart from these, which the caller closes. */
  public Database open(Server server, String schema) {
    return new Database(
        settings.postgres().withConnections(settings.roleConnections()),
        server,
        schema,
        Database.SearchPath.ROLE,
        Map.of(
            "statement_timeout",
            Long.toString(settings.statementTimeout().toMillis()),
            "granary.max_reply",
            Integer.toString(settings.sizes().reply())));
  }

  @Override
  public synchronized void close() {
    closed = true;
    pools.values().forEach(pool -> pool.database.close());
    pools.clear();
    notifyAll();
  }

  private synchronized Pool hold(Object login, Supplier<Server> server, String schema) {
    long deadline = System.nanoTime() + settings.postgres().lockTimeout().toNanos();
    while (!closed) {
      Pool pool = pools.get(login);
      if (pool == null && hasRoom()) {
        pool = new Pool(open(server.get(), schema));
        pools.put(login, pool);
      }
      if (pool != null) {
        pool.loans++;
        return pool;
      }
      if (System.nanoTime() > deadline) {
        throw new LimitExceededException(
            "Too many roles are at work. Try again, or raise metadata-rpc.role-pools.");
      }
      try {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      } catch (InterruptedException interrupted) {
        Thread.currentThread().interrupt();
        throw new UnavailableException("Interrupted while waiting for a connection.", interrupted);
      }
    }
    throw new BadInputException("The storage is closed. Open it again.");
  }

  private boolean hasRoom() {
    for (Iterator<Pool> oldest = pools.values().iterator();
        oldest.hasNext() && pools.size() >= settings.rolePools(); ) {
      Pool pool = oldest.next();
      if (pool.loans == 0) {
        oldest.remove();
        pool.database.close();
      }
    }
    return pools.size() < settings.rolePools();
  }

  private synchronized void release(Pool pool) {
    pool.loans--;
    notifyAll();
  }
}
