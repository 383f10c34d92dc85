package dev.granary.sql.internal.postgres.server;

import dev.granary.TransactionOptions;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.postgresql.core.BaseConnection;

/**
 * One call's part of a transaction that the caller has open: a savepoint, with Granary's settings.
 * To commit it is to keep its work there. Either way the caller's settings come back. Those of the
 * mode stay, for the triggers that fire at the caller's commit.
 */
final class JoinedLease extends PostgresLease {
  private static final String SAVEPOINT = "SAVEPOINT granary_call";

  /** Each call ends through this, so that a pool knows that there is something to roll back. */
  private final SqlConnection given;

  private final Runnable restoreDriver;
  private final Map<String, String> callers = new LinkedHashMap<>();
  private boolean begun;

  JoinedLease(Connection connection, PostgresDialect dialect, SessionProfile profile)
      throws SQLException {
    // A pool would close the caller's connection after some errors from which a savepoint recovers.
    super(
        new ConnectionSupply.Borrowed(connection.unwrap(BaseConnection.class), fit -> {}),
        dialect,
        profile,
        Optional.empty());
    this.given = new SqlConnection(connection, dialect);
    this.restoreDriver = SuppliedConnections.adapt(connection, profile);
  }

  @Override
  protected TransactionMode start(TransactionMode options) {
    Map<String, String> settings = new LinkedHashMap<>(profile.own());
    settings.putAll(options.prefersIndexes() ? INDEX_COSTS : Map.of());
    List<String> names =
        Stream.concat(Stream.of("transaction_isolation"), settings.keySet().stream()).toList();
    Sql look =
        Sql.of(
            names.stream()
                .map(name -> "pg_catalog.current_setting('" + name + "')")
                .collect(Collectors.joining(", ", "SELECT ", "")));
    Row found =
        sql()
            .run(
                Pipeline.rows(look, RowReader.ofTexts(names.size()))
                    .then(List.of(Sql.of(SAVEPOINT)))
                    .then(SessionProfile.statements("SET LOCAL", settings)))
            .get(0);
    begun = true;
    for (int index = 1; index < names.size(); index++) {
      callers.put(names.get(index), String.valueOf(found.get(index)));
    }
    List<Sql> rest =
        new ArrayList<>(
            options.settings().isEmpty() ? List.of() : List.of(setConfig(options.settings())));
    options.locks().forEach(lock -> rest.add(Sql.of(lock)));
    sql().defer(rest);
    return options.at(
        switch (String.valueOf(found.get(0))) {
          case "serializable" -> TransactionOptions.Isolation.SERIALIZABLE;
          case "repeatable read" -> TransactionOptions.Isolation.SNAPSHOT;
          default -> TransactionOptions.Isolation.READ_COMMITTED;
        });
  }

  @Override
  protected void finish() {
    sql().prepareForUse();
    given.run(Pipeline.number(setConfig(callers)).then(List.of(Sql.of("RELEASE " + SAVEPOINT))));
    begun = false;
  }

  @Override
  protected void rollBack() {
    try {
      if (begun) {
        begun = false;
        ServerConnections.execute(
            given.jdbc(), "ROLLBACK TO " + SAVEPOINT + "; RELEASE " + SAVEPOINT);
      }
    } catch (SQLException failure) {
      throw sql().dialect().translate(failure);
    }
  }

  @Override
  protected void release(boolean inTransaction) {
    try {
      rollBack();
      sql().closeStatements();
      given.closeStatements();
    } catch (SQLException failure) {
      throw sql().dialect().translate(failure);
    } finally {
      restoreDriver.run();
    }
  }
}
