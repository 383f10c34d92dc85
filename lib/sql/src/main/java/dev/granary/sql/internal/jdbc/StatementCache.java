package dev.granary.sql.internal.jdbc;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/** One connection's idle statements. One in use is out of the cache, so streams never share it. */
final class StatementCache {
  private static final int CAPACITY = 200;

  /** Longer statements list many values, and are seldom run twice. */
  private static final int MAX_SQL_LENGTH = 16_000;

  private final Connection connection;
  private final Map<String, PreparedStatement> idle = new LinkedHashMap<>();

  StatementCache(Connection connection) {
    this.connection = connection;
  }

  PreparedStatement take(String sql) throws SQLException {
    PreparedStatement statement = idle.remove(sql);
    return statement == null ? connection.prepareStatement(sql) : statement;
  }

  void giveBack(String sql, PreparedStatement statement) throws SQLException {
    if (sql.length() > MAX_SQL_LENGTH || idle.putIfAbsent(sql, statement) != null) {
      statement.close();
    } else if (idle.size() > CAPACITY) {
      Iterator<PreparedStatement> oldest = idle.values().iterator();
      oldest.next().close();
      oldest.remove();
    }
  }

  void clear() throws SQLException {
    for (PreparedStatement statement : idle.values()) {
      statement.close();
    }
    idle.clear();
  }
}
