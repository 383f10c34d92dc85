package dev.granary.sql.internal.postgres.server;

import dev.granary.sql.internal.statement.Sql;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What one physical connection is like, and which settings Granary needs on it. Their values are
 * SQL.
 *
 * @param pooled whether a pooler stands before the server, and may give each transaction another
 *     session
 * @param shared whether others use the session, so that settings are made for one transaction at a
 *     time
 * @param database tells this database of this running server from any other
 * @param own the settings for the store's statements
 * @param users the settings for users' SQL
 */
record SessionProfile(
    boolean pooled,
    boolean shared,
    String database,
    Map<String, String> own,
    Map<String, String> users,
    Duration lockTimeout) {
  /** Statements that start with a command such as SET LOCAL. */
  static List<Sql> statements(String command, Map<String, String> settings) {
    return settings.entrySet().stream()
        .map(setting -> Sql.of(command + " " + setting.getKey() + " = " + setting.getValue()))
        .toList();
  }

  static String script(String command, Map<String, String> settings) {
    return statements(command, settings).stream()
        .map(statement -> statement.text() + ";")
        .collect(Collectors.joining(" "));
  }
}
