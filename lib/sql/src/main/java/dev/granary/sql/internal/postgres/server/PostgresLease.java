package dev.granary.sql.internal.postgres.server;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import dev.granary.TransactionOptions.Isolation;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.Supervision;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.postgresql.PGConnection;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/** A PostgreSQL connection on loan. */
public class PostgresLease extends Lease {
  /** Each row that a plan touches counts for more, and a look into an index for less. */
  static final Map<String, String> INDEX_COSTS =
      ImmutableMap.of("random_page_cost", "0.1", "cpu_tuple_cost", "0.03");

  private static final List<Sql> PREFER_INDEXES =
      SessionProfile.statements("SET LOCAL", INDEX_COSTS);

  final Connection connection;
  final SessionProfile profile;
  private final ConnectionSupply.Borrowed borrowed;
  private final Optional<PredicateLocks> predicateLocks;

  /** Whether a pipeline has failed, and left a transaction of which the driver does not know. */
  private boolean abandoned;

  private boolean retired;

  PostgresLease(
      ConnectionSupply.Borrowed borrowed,
      PostgresDialect dialect,
      SessionProfile profile,
      Optional<PredicateLocks> predicateLocks) {
    super(new SqlConnection(borrowed.connection(), dialect));
    this.connection = borrowed.connection();
    this.borrowed = borrowed;
    this.profile = profile;
    this.predicateLocks = predicateLocks;
  }

  @Override
  public final boolean isShared() {
    return profile.shared();
  }

  /**
   * Runs a whole transaction, from BEGIN to COMMIT, in one round trip. Hooks play no part in it.
   */
  public final <T> T inOneRoundTrip(TransactionMode options, Pipeline<T> work) {
    List<Sql> start = opening("BEGIN", options);
    if (!options.settings().isEmpty()) {
      start.add(setConfig(options.settings()));
    }
    supervise(options);
    abandoned = true;
    try {
      T result = sql().run(work.after(start).then(List.of(Sql.of("COMMIT"))));
      abandoned = false;
      return result;
    } catch (UnavailableException failure) {
      throw !options.readOnly()
              && failure.getCause() instanceof SQLException cause
              && PostgresErrors.isDisconnection(cause)
          ? sql().dialect().translateCommit(cause)
          : failure;
    }
  }

  /**
   * Keeps a session of Granary's own, which a user's SQL may have changed, from being used again.
   */
  final void retire() {
    retired = !isShared();
  }

  @Override
  protected final Optional<Supervision.Stopper> stopper(TransactionMode mode) {
    Predicate<Duration> burdens =
        predicateLocks
            .filter(locks -> mode.isolation() == Isolation.SERIALIZABLE)
            .map(PredicateLocks::watch)
            .orElse(idle -> false);
    return Optional.of(
        new Supervision.Stopper() {
          @Override
          public void cancel() throws SQLException {
            connection.unwrap(PGConnection.class).cancelQuery();
          }

          /** A caller's transaction is not Granary's to end. */
          @Override
          public void abort() throws SQLException {
            if (mode.joined().isEmpty()) {
              connection.unwrap(BaseConnection.class).abort(Runnable::run);
            }
          }

          @Override
          public Optional<String> burden(Duration idle) {
            return burdens.test(idle)
                ? Optional.of(
                    "The transaction was rolled back. It stood idle while PostgreSQL ran out of"
                        + " room for the locks that it kept of other transactions. Keep"
                        + " serializable transactions short.")
                : Optional.empty();
          }
        });
  }

  @Override
  protected TransactionMode start(TransactionMode options) {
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
      opening.add(opening.size() - options.locks().size(), Sql.of(setLocal(options.settings())));
      sql().executeOnce(opening.stream().map(Sql::text).collect(joining("; ")));
    }
    return options;
  }

  @Override
  protected final void apply(Map<String, String> settings) {
    sql().executeOnce(setLocal(settings));
  }

  @Override
  protected void finish() {
    sql().defer(List.of());
    sql().prepareForUse();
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
    sql().enter();
    try {
      connection.commit();
    } catch (SQLException failure) {
      GranaryException known = sql().translate(failure);
      throw PostgresErrors.isDisconnection(failure)
          ? sql().dialect().translateCommit(failure)
          : known;
    } finally {
      sql().leave();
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
    boolean fit = !sql().isBroken() && !retired;
    try {
      if (abandoned) {
        connection.setAutoCommit(false);
      }
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      sql().closeStatements();
    } catch (SQLException unusable) {
      // The server rolls back when a connection ends.
      fit = false;
    } finally {
      borrowed.giveBack(fit);
    }
  }

  private List<Sql> opening(String command, TransactionMode options) {
    String level =
        switch (options.isolation()) {
          case READ_COMMITTED -> "READ COMMITTED";
          case SNAPSHOT -> "REPEATABLE READ";
          case SERIALIZABLE -> "SERIALIZABLE";
        };
    List<Sql> statements = new ArrayList<>();
    statements.add(
        Sql.of(command + " ISOLATION LEVEL " + level + (options.readOnly() ? ", READ ONLY" : "")));
    if (isShared()) {
      statements.addAll(SessionProfile.statements("SET LOCAL", profile.own()));
    }
    if (options.prefersIndexes()) {
      statements.addAll(PREFER_INDEXES);
    }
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
  static Sql setConfig(Map<String, String> settings) {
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
