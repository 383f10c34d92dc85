package dev.granary;

import dev.granary.query.Query;
import dev.granary.schema.Table;
import java.util.Optional;

/**
 * A checked call on one table, as the {@link Router} sees it. Following a link or a path is a query
 * of the linked table, and a diff queries each table that it compares.
 *
 * @param query present for queries and aggregates: the filter, and what the caller asked of
 *     routing. It has only the parts that are on the table's own cells.
 * @param inTransaction whether the caller opened a transaction around the call
 * @param snapshot the name of the snapshot that is read, if any
 */
public record Operation(
    Kind kind,
    Table table,
    Optional<Query> query,
    boolean inTransaction,
    Optional<String> snapshot) {

  /** What the call does. A bulk write is one operation. */
  public enum Kind {
    /** One row or many, by key. */
    GET,
    QUERY,
    /** Counts too. */
    AGGREGATE,
    INSERT,
    /** Put, upsert and replace. */
    PUT,
    UPDATE,
    DELETE,
    CREATE,
    ALTER,
    DROP;

    public boolean isRead() {
      return this == GET || this == QUERY || this == AGGREGATE;
    }
  }
}
