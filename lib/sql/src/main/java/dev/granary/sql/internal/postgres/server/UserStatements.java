package dev.granary.sql.internal.postgres.server;

import com.google.common.base.Ascii;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.plain.LentTransaction;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.Sql;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs users' statements in a lent transaction with the settings of plain SQL, and has the store's
 * own come back before its next statement.
 */
final class UserStatements implements LentTransaction.Around {
  private final PostgresLease lease;
  private final Consumer<ScriptStatement.Effect> ran;
  private final Map<String, String> users = new LinkedHashMap<>();

  UserStatements(PostgresLease lease, Consumer<ScriptStatement.Effect> ran) {
    this.lease = lease;
    this.ran = ran;
    lease
        .profile
        .own()
        .forEach(
            (name, value) -> {
              String wanted =
                  lease
                      .profile
                      .users()
                      .getOrDefault(name, name.startsWith("enable_") ? "DEFAULT" : value);
              if (!wanted.equals(value)) {
                users.put(name, wanted);
              }
            });
  }

  @Override
  public @Nullable Object run(List<ScriptStatement> statements, Delegation.Call call)
      throws SQLException {
    SqlConnection connection = lease.sql();
    // Only what this class has deferred can still wait, and then the settings are the user's
    // already.
    boolean switched = connection.hasDeferred();
    connection.defer(List.of());
    connection.prepareForUse();
    if (!switched && !users.isEmpty()) {
      connection.executeOnce(SessionProfile.script("SET LOCAL", users));
    }
    if (statements.stream()
        .anyMatch(statement -> statement.effect() == ScriptStatement.Effect.CHANGE_SCHEMA)) {
      // The server counts the store's last query as using its tables until another has taken its
      // place.
      connection.number(Sql.of("SELECT 0"));
    }
    boolean sets = false;
    for (ScriptStatement statement : statements) {
      boolean mayOutlast =
          Ascii.toLowerCase(statement.sql())
              .matches(
                  "(?s).*\\b(set_config|pg_(try_)?advisory_lock\\w*|temp|temporary|listen)\\b.*");
      if (mayOutlast) {
        lease.retire();
      }
      sets |= mayOutlast || statement.effect() == ScriptStatement.Effect.SESSION;
    }
    Object result = call.run();
    if (switched || sets || !users.isEmpty()) {
      connection.defer(SessionProfile.statements("SET LOCAL", lease.profile.own()));
    }
    statements.stream()
        .map(ScriptStatement::effect)
        .filter(ScriptStatement.Effect::writes)
        .distinct()
        .forEach(ran);
    return result;
  }
}
