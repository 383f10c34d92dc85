package dev.granary.split.internal.plain;

import com.google.common.base.Ascii;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.ReadOnlyException;
import dev.granary.internal.Resources;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.integrity.Guards;
import dev.granary.split.internal.integrity.StoredViews;
import dev.granary.split.internal.integrity.ViolationDiagnosis;
import dev.granary.split.internal.session.DatabasePins;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.Token;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import dev.granary.sql.internal.statement.Sql;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Holds one user's connection to the store's rules. Each write first takes the write lock, then
 * sees that its generation is still current and its guards fit the schema.
 */
final class WriteGate {
  private final DatabasePins pins;
  private final OpenDatabases databases;
  private final SqlConnection connection;
  private final Guards guards;
  private final Set<String> mixed;
  private boolean stateChanged;
  private long lastChangedThroughViews;

  WriteGate(DatabasePins pins, OpenDatabases databases, SqlConnection connection) {
    this.pins = pins;
    this.databases = databases;
    this.connection = connection;
    this.guards = Guards.forPlainSql(connection);
    this.mixed = databases.shipped().mixedNames();
  }

  void installGuards() {
    Savepoints.around(
        connection,
        () -> {
          guards.install(databases.committedSchema(connection));
          return guards;
        });
  }

  /** The statements of a text, as they are to be run. */
  List<ScriptStatement> parse(String sql) {
    return connection.dialect().split(sql).stream().map(this::aimInsert).toList();
  }

  @Nullable Object run(ScriptStatement statement, Delegation.Call call) throws SQLException {
    Effect effect = statement.effect();
    stateChanged |= effect != Effect.READ && effect != Effect.WRITE_ROWS;
    lastChangedThroughViews = 0;
    if (effect == Effect.MAINTAIN && !mixed.isEmpty()) {
      return explaining(() -> withoutViews(call));
    }
    if (!effect.writes()) {
      return explaining(call);
    }
    try {
      Savepoints.begin(connection);
    } catch (GranaryException failure) {
      throw Delegation.wrap(failure);
    }
    try {
      return explaining(() -> write(statement, call));
    } catch (SQLException | RuntimeException | Error failure) {
      Resources.cleanUp(failure, () -> Savepoints.end(connection, false));
      throw failure;
    }
  }

  /** Runs a call, and words a broken rule as the API does. */
  @Nullable Object explaining(Delegation.Call call) throws SQLException {
    try {
      return call.run();
    } catch (ConstraintViolationException violation) {
      throw explain(violation);
    } catch (GranaryException failure) {
      throw Delegation.wrap(failure);
    } catch (SQLException failure) {
      GranaryException known = connection.translate(failure);
      if (known instanceof ConstraintViolationException violation) {
        throw explain(violation);
      }
      throw known instanceof ReadOnlyException || known instanceof ConflictException
          ? Delegation.wrap(known)
          : failure;
    }
  }

  /** How many rows the last write changed by itself, and not through a trigger. */
  long directChanges() {
    return connection.number(Sql.of("SELECT changes()"));
  }

  long lastChangedThroughViews() {
    return lastChangedThroughViews;
  }

  /** False if the next borrower could meet a pragma, a temporary table or a transaction. */
  boolean isFitForReuse() {
    return !stateChanged && !connection.isBroken();
  }

  void abandon() {
    try {
      connection.close();
    } catch (GranaryException alreadyUnusable) {
      // The pool closes it once more.
    }
  }

  private @Nullable Object write(ScriptStatement statement, Delegation.Call call)
      throws SQLException {
    connection.execute(connection.dialect().beginWriting());
    if (!pins.isCurrent(databases)) {
      throw new ConflictException(
          "The store was switched to another generation. Get a new connection, and try again.");
    }
    if (!databases.shipped().shipsNothing() && !guards.areFor(FileCatalog.version(connection))) {
      guards.install(databases.schema(connection));
    }
    Object result =
        statement.effect() == Effect.CHANGE_SCHEMA ? define(statement, call) : changeRows(call);
    Savepoints.end(connection, true);
    return result;
  }

  private @Nullable Object changeRows(Delegation.Call call) throws SQLException {
    if (mixed.isEmpty()) {
      return call.run();
    }
    long before = guards.changedThroughViews();
    Object result = call.run();
    lastChangedThroughViews = guards.changedThroughViews() - before;
    return result;
  }

  private @Nullable Object define(ScriptStatement statement, Delegation.Call call)
      throws SQLException {
    Schema before = databases.schema(connection);
    guards.suspend(before);
    List<Token> tokens = Token.scan(statement.sql());
    if (tokens.get(0).is("ALTER")) {
      dropViews();
    }
    Object result = call.run();
    if (tokens.size() > 1 && tokens.get(0).is("CREATE") && tokens.get(1).is("VIEW")) {
      StoredViews.checkNewest(connection, before);
    }
    guards.install(new SqlSchemaChange(connection, before).finish());
    return result;
  }

  private @Nullable Object withoutViews(Delegation.Call call) throws SQLException {
    guards.suspend(databases.schema(connection));
    dropViews();
    try {
      return call.run();
    } finally {
      guards.install(databases.schema(connection));
    }
  }

  /** ALTER and VACUUM read all definitions again, and would take a view for its mixed table. */
  private void dropViews() {
    mixed.forEach(name -> connection.executeOnce("DROP VIEW " + SplitFormat.in("temp", name)));
  }

  private SQLException explain(ConstraintViolationException raw) {
    try {
      return Delegation.wrap(
          ViolationDiagnosis.explain(connection, databases.schema(connection), raw, Set.of()));
    } catch (GranaryException unreadable) {
      raw.addSuppressed(unreadable);
      return Delegation.wrap(raw);
    }
  }

  /**
   * Sends an insert into a mixed table past its view, to the users' part. Through a view SQLite has
   * no generated keys, upserts or count.
   */
  private ScriptStatement aimInsert(ScriptStatement statement) {
    if (statement.effect() != Effect.WRITE_ROWS || mixed.isEmpty()) {
      return statement;
    }
    String sql = statement.sql();
    List<Token> tokens = Token.scan(sql);
    for (int at = 1; at + 1 < tokens.size(); at++) {
      Token name = tokens.get(at);
      if (tokens.get(at - 1).is("INTO")
          && !tokens.get(at + 1).is(".")
          && mixed.stream()
              .anyMatch(
                  table -> Ascii.equalsIgnoreCase(SplitFormat.physical(table), name.name()))) {
        String aimed = sql.substring(0, name.start()) + " main." + sql.substring(name.start());
        return new ScriptStatement(aimed, statement.effect(), statement.line());
      }
    }
    return statement;
  }
}
