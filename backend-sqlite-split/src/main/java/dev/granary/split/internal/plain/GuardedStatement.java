package dev.granary.split.internal.plain;

import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.sql.rowset.CachedRowSet;
import javax.sql.rowset.RowSetProvider;
import org.jspecify.annotations.Nullable;

/** A user's statement, whose every execution passes its connection's {@link WriteGate}. */
final class GuardedStatement implements InvocationHandler {
  private final Statement statement;
  private final Connection owner;
  private final WriteGate gate;
  private final @Nullable ScriptStatement prepared;
  private final List<String> batch = new ArrayList<>();

  /** The rows of a write with RETURNING, which cannot commit before they are all read. */
  private @Nullable ResultSet returned;

  private long changedThroughViews;

  private GuardedStatement(
      Statement statement, Connection owner, WriteGate gate, @Nullable ScriptStatement prepared) {
    this.statement = statement;
    this.owner = owner;
    this.gate = gate;
    this.prepared = prepared;
  }

  static Statement wrap(
      Statement statement, Connection owner, WriteGate gate, @Nullable ScriptStatement prepared) {
    Class<? extends Statement> type = prepared == null ? Statement.class : PreparedStatement.class;
    return Delegation.proxy(type, new GuardedStatement(statement, owner, gate, prepared));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] arguments)
      throws SQLException {
    String name = method.getName();
    if (name.startsWith("execute")) {
      return prepared != null
          ? execute(prepared, method, arguments)
          : name.endsWith("Batch") ? executeBatch(method) : executeText(method, arguments);
    }
    if (prepared == null && name.equals("addBatch")) {
      return batch.add((String) arguments[0]);
    }
    switch (name) {
      case "clearBatch" -> batch.clear();
      case "getMoreResults" -> returned = null;
      default -> {}
    }
    return switch (name) {
      case "getConnection" -> owner;
      case "getResultSet" -> returned != null ? returned : statement.getResultSet();
      case "getUpdateCount", "getLargeUpdateCount" ->
          counted(Delegation.pass(statement, method, arguments));
      default -> Delegation.pass(statement, method, arguments);
    };
  }

  /** Runs each statement of a text; the result is that of the last. */
  private @Nullable Object executeText(Method method, Object[] arguments) throws SQLException {
    List<ScriptStatement> parts = gate.parse((String) arguments[0]);
    if (parts.isEmpty()) {
      throw Delegation.wrap(new BadInputException("The SQL has no statement."));
    }
    for (ScriptStatement part : parts.subList(0, parts.size() - 1)) {
      update(part);
    }
    ScriptStatement last = parts.get(parts.size() - 1);
    Object[] rewritten = arguments.clone();
    rewritten[0] = last.sql();
    return execute(last, method, rewritten);
  }

  private Object executeBatch(Method method) throws SQLException {
    List<String> texts = List.copyOf(batch);
    batch.clear();
    long[] counts = new long[texts.size()];
    for (int index = 0; index < counts.length; index++) {
      try {
        for (ScriptStatement part : gate.parse(texts.get(index))) {
          counts[index] += update(part);
        }
      } catch (SQLException failure) {
        throw new BatchUpdateException(
            failure.getMessage(),
            failure.getSQLState(),
            failure.getErrorCode(),
            Arrays.copyOf(counts, index),
            failure);
      }
    }
    return method.getReturnType() == long[].class
        ? counts
        : Arrays.stream(counts).mapToInt(Math::toIntExact).toArray();
  }

  private long update(ScriptStatement part) throws SQLException {
    Object changed = gate.run(part, () -> direct(part, statement.executeLargeUpdate(part.sql())));
    return (Long) requireNonNull(changed) + gate.lastChangedThroughViews();
  }

  private @Nullable Object execute(ScriptStatement part, Method method, Object[] arguments)
      throws SQLException {
    returned = null;
    Object result =
        gate.run(
            part,
            () -> {
              Object direct = direct(part, Delegation.pass(statement, method, arguments));
              if (!part.effect().writes()
                  || !(direct instanceof ResultSet || Boolean.TRUE.equals(direct))) {
                return direct;
              }
              returned = buffer(direct instanceof ResultSet rows ? rows : statement.getResultSet());
              return direct instanceof ResultSet ? returned : direct;
            });
    changedThroughViews = gate.lastChangedThroughViews();
    return counted(result);
  }

  /** The driver's count for a text takes in what triggers changed, and so what the guards did. */
  private @Nullable Object direct(ScriptStatement part, @Nullable Object result) {
    if (prepared != null || !(result instanceof Number)) {
      return result;
    }
    long changed = part.effect() == ScriptStatement.Effect.WRITE_ROWS ? gate.directChanges() : 0;
    return result instanceof Integer ? (Object) Math.toIntExact(changed) : (Object) changed;
  }

  /** A result with the rows added that SQLite leaves out of its count. */
  private @Nullable Object counted(@Nullable Object result) {
    if (changedThroughViews == 0) {
      return result;
    }
    if (result instanceof Integer count && count >= 0) {
      return Math.toIntExact(count + changedThroughViews);
    }
    if (result instanceof Long count && count >= 0) {
      return count + changedThroughViews;
    }
    if (result instanceof int[] counts) {
      Arrays.fill(counts, Statement.SUCCESS_NO_INFO);
    } else if (result instanceof long[] counts) {
      Arrays.fill(counts, Statement.SUCCESS_NO_INFO);
    }
    return result;
  }

  private static ResultSet buffer(ResultSet rows) throws SQLException {
    try (rows) {
      CachedRowSet copy = RowSetProvider.newFactory().createCachedRowSet();
      copy.populate(rows);
      return copy;
    }
  }
}
