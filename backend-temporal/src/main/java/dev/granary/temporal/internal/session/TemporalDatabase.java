package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.Resources;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.HistoryViews;
import dev.granary.temporal.internal.history.Times;
import dev.granary.temporal.internal.history.Tracking;
import jakarta.inject.Inject;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.slf4j.LoggerFactory;

/**
 * One open store's database. Thread-safe.
 *
 * @param inStep the history of definitions that were found in step with it, by the identity that a
 *     definition keeps until its table changes
 */
public record TemporalDatabase(
    Database database,
    String schema,
    SchemaTables tables,
    Clock clock,
    Cache<Table, Integer> inStep) {
  public static final String BACKEND = "temporal";

  private static final Migrations FORMAT =
      new Migrations(
          BACKEND,
          Database.OWN_SCHEMA + ".",
          List.of(
              Migrations.script(Tracking.class, "format-1.sql"), PostgresRules::createFoldCase));

  @Inject
  TemporalDatabase(Database database, TemporalSettings settings, SchemaTables tables, Clock clock) {
    this(database, settings.schema(), tables, clock, CacheBuilder.newBuilder().weakKeys().build());
  }

  /** Connects, and makes the store or checks the one that is there. */
  public static Database connect(PostgresSettings postgres, TemporalSettings settings) {
    Database database =
        new Database(postgres, Server.of(postgres, FORMAT.format()), settings.schema());
    try {
      database.claim(FORMAT, true);
      claimSchema(database, settings.schema());
      updateViews(database, historySchema(settings.schema()));
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, database::close);
      throw failure;
    }
    return database;
  }

  /** The schema of the views that show each table's history. */
  public static String historySchema(String schema) {
    return schema + "_history";
  }

  public Instant now() {
    return Times.check(clock.instant());
  }

  /** Checks the date of a write. */
  public Instant past(Instant time) {
    Instant checked = Times.check(time);
    if (checked.isAfter(now())) {
      throw new BadInputException(
          "The time %s is in the future. Only what has happened can be written; keep a planned date in a column."
              .formatted(checked));
    }
    return checked;
  }

  private static void claimSchema(Database database, String schema) {
    Function<SqlConnection, Optional<String>> recorded =
        sql ->
            Optional.ofNullable(
                sql.texts(Sql.of("SELECT schema FROM _granary.state"), 1)
                    .get(0)
                    .get("0", String.class));
    String found =
        database
            .withConnection(recorded)
            .orElseGet(
                () ->
                    database.inTransaction(
                        TransactionMode.READ_COMMITTED,
                        sql -> {
                          if (sql.update(
                                  Sql.of(
                                          "UPDATE _granary.state SET schema = ? WHERE schema IS"
                                              + " NULL")
                                      .with(ColumnType.TEXT, schema))
                              > 0) {
                            sql.executeOnce(
                                "CREATE SCHEMA IF NOT EXISTS %s; CREATE SCHEMA %s"
                                    .formatted(
                                        Sql.quote(schema), Sql.quote(historySchema(schema))));
                          }
                          return recorded.apply(sql).orElseThrow();
                        }));
    if (!found.equals(schema)) {
      throw new BadConfigurationException(
          "The store in %s has its tables in the schema %s. Set granary.temporal.schema to that, or use another database."
              .formatted(database.address(), quote(found)));
    }
  }

  /**
   * A store that cannot be written now is opened all the same, and has its old views for the time
   * being.
   */
  private static void updateViews(Database database, String schema) {
    if (database.withConnection(
            sql -> sql.number(Sql.of(HistoryViews.OUTDATED).with(ColumnType.TEXT, schema)))
        == 0) {
      return;
    }
    try {
      database.inTransaction(
          TransactionMode.READ_COMMITTED.setting(Map.of("lock_timeout", "1s")),
          sql -> {
            sql.executeOnce(Database.FORMAT_LOCK);
            HistoryMapper.MAPPERS.on(sql).live().stream()
                .map(HistoryMapper.DefinitionRow::parse)
                .forEach(table -> new HistoryViews(sql, schema).update(table, table));
            return schema;
          });
    } catch (GranaryException refused) {
      LoggerFactory.getLogger(TemporalDatabase.class)
          .warn("The history views still lack ended_by and ended_why: {}", refused.getMessage());
    }
  }
}
