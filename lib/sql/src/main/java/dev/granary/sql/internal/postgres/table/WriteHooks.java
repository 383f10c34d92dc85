package dev.granary.sql.internal.postgres.table;

import dev.granary.schema.Table;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.Map;

/** What a backend adds to each write that is made without a session. */
public interface WriteHooks {
  WriteHooks NONE = new WriteHooks() {};

  /** False if writes to a table need a session. */
  default boolean allows(Table table) {
    return true;
  }

  /** Parameters of the server for the transaction. */
  default Map<String, String> settings() {
    return Map.of();
  }

  default List<Sql> beforeCommit() {
    return List.of();
  }
}
