package dev.granary.sql.internal.postgres.server;

import static java.util.stream.Collectors.joining;

import dev.granary.error.BadInputException;
import dev.granary.error.UnavailableException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/** A PostgreSQL connection on loan. */
public final class PostgresLease extends Lease {
  private final Connection connection;
  private final Consumer<Connection> discard;

  /** Whether a pipeline has failed, and left a transaction of which the driver does not know. */
  private boolean abandoned;

  PostgresLease(Connection connection, PostgresDialect dialect, Consumer<Connection> discard) {
    super(new SqlConnection(connection, dialect));
    this.connection = connection;
    this.discard = discard;
  }

  /**
   * Runs a whole transaction, from BEGIN to COMMIT, in one round trip. Hooks play no part in it.
   */
  public <T> T inOneRoundTrip(TransactionMode options, Pipeline<T> work) {
    List<Sql> start = opening("BEGIN", options);
    if (!options.settings().isEmpty()) {
      start.add(setConfig(options.settings()));
    }
    abandoned = true;
    try {
      T result = sql().run(work.after(start).then(List.of(Sql.of("COMMIT"))));
      abandoned = false;
      return result;
    } catch (UnavailableException failure) {
      throw !options.readOnly() && failure.getCause() instanceof SQLException cause
          ? sql().dialect().translateCommit(cause)
          : failure;
    }
  }

  @Override
  protected void start(TransactionMode options) {
    try {
      connection.setAutoCommit(false);
    } catch (SQLException failure) {
      throw sql().translate(failure);
    }
    List<Sql> opening = opening("SET TRANSACTION", options);
    if (options.settings().isEmpty()) {
      sql().defer(opening);
    } else {
      // Settings precede locks, whose wait they may bound. Their values vary, so they are not
      // prepared.
      opening.add(1, Sql.of(setLocal(options.settings())));
      sql().executeOnce(opening.stream().map(Sql::text).collect(joining("; ")));
    }
  }

  @Override
  protected void apply(Map<String, String> settings) {
    sql().executeOnce(setLocal(settings));
  }

  @Override
  protected void finish() {
    sql().defer(List.of());
    try {
      // PostgreSQL answers the commit of a failed transaction with a rollback, and no error.
      if (connection.unwrap(BaseConnection.class).getTransactionState()
          == TransactionState.FAILED) {
        throw new BadInputException(
            "A statement of this transaction failed, so all of it rolls back.");
      }
    } catch (SQLException closed) {
      throw new UnavailableException(
          "The connection to PostgreSQL broke before the commit.", closed);
    }
    try {
      connection.commit();
    } catch (SQLException failure) {
      throw sql().dialect().translateCommit(failure);
    }
  }

  @Override
  protected void rollBack() {
    try {
      connection.rollback();
    } catch (SQLException failure) {
      throw sql().translate(failure);
    }
  }

  @Override
  protected void release(boolean inTransaction) {
    try (connection) {
      if (abandoned) {
        connection.setAutoCommit(false);
      }
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      if (sql().isBroken()) {
        discard.accept(connection);
      }
    } catch (SQLException unusable) {
      // The server rolls back when a connection ends, and the pool drops one that has failed.
    }
  }

  private static List<Sql> opening(String command, TransactionMode options) {
    String level =
        switch (options.isolation()) {
          case READ_COMMITTED -> "READ COMMITTED";
          case SNAPSHOT -> "REPEATABLE READ";
          case SERIALIZABLE -> "SERIALIZABLE";
        };
    List<Sql> statements = new ArrayList<>();
    statements.add(
        Sql.of(command + " ISOLATION LEVEL " + level + (options.readOnly() ? ", READ ONLY" : "")));
    options.locks().forEach(lock -> statements.add(Sql.of(lock)));
    return statements;
  }

  /** SET LOCAL statements. They take no snapshot, so a table can still be locked before that. */
  public static String setLocal(Map<String, String> settings) {
    return settings.entrySet().stream()
        .map(setting -> "SET LOCAL " + setting.getKey() + " = " + Sql.literal(setting.getValue()))
        .collect(joining("; "));
  }

  /** Takes parameters, which SET does not. */
  private static Sql setConfig(Map<String, String> settings) {
    Sql sql = Sql.of("SELECT 0");
    settings.forEach(
        (name, value) ->
            sql.append(
                ", pg_catalog.set_config(" + Sql.literal(name) + ", ?, true)",
                ColumnType.TEXT,
                value));
    return sql.typed();
  }
}
